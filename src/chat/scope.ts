import type { Context, Pin } from '../contexts/context.ts';
import { matcherOf } from '../contexts/matcher.ts';
import { folderContext } from '../contexts/membership.ts';
import { pathOf } from '../contexts/paths.ts';
import type { Workspace } from '../contexts/workspace.ts';
import type { SearchRequest } from '../retrieval/corpus.ts';
import { activeOf } from './current.ts';
import type { Choices } from './saved/conversation-store.ts';
import type { Attachment } from './turn.ts';

/** What one turn may draw on. The gate then has the last word on each file. */
export interface Scope extends Required<Pick<SearchRequest, 'contexts' | 'files' | 'excluded'>> {
  /** The contexts that were added to this question alone. They are among `contexts` too. */
  readonly attached: readonly Context[];
  /** The user's pins, and those of the active contexts. */
  readonly pins: readonly Pin[];
  /** Whether all of a file may be read. A pinned range does not open the rest of its file. */
  allows(file: string): boolean;
  /** The context whose caps a file counts against. None does for a pinned or attached file. */
  contextOf(file: string): Context | undefined;
}

export function scopeOf(
  workspace: Workspace,
  choices: Choices,
  attachments: readonly Attachment[] = [],
  tokenCap = 0,
): Scope {
  const active = activeOf(workspace.contexts(), choices);
  const attached = attachments
    .flatMap((attachment) => contextsOf(attachment, workspace, tokenCap))
    .filter(
      ({ id }, index, all) =>
        !active.some((each) => each.id === id) && all.findIndex((each) => each.id === id) === index,
    );
  const contexts = [...attached, ...active];
  const matchers = contexts.map((context) => ({ context, holds: matcherOf(context) }));

  const pins = [...workspace.pins.list(), ...active.flatMap((context) => context.pins)];
  const attachedFiles = attachments.flatMap((attachment) => (attachment.kind === 'file' ? [attachment.file] : []));
  const files = [...new Set([...pins.filter(({ range }) => !range).map(({ file }) => file), ...attachedFiles])];
  const excluded = choices.excluded.filter((file) => !attachedFiles.includes(file));

  const contextOf = (file: string): Context | undefined =>
    files.includes(file) ? undefined : matchers.find(({ holds }) => holds(file))?.context;
  const allows = (file: string): boolean =>
    !excluded.includes(file) && (files.includes(file) || contextOf(file) !== undefined);
  return { contexts, attached, pins, files, excluded, allows, contextOf };
}

/** The part of a scope that can be sent to the index's worker. */
export function searchable({
  contexts,
  files,
  excluded,
}: Scope): Pick<SearchRequest, 'contexts' | 'files' | 'excluded'> {
  return { contexts, files, excluded };
}

function contextsOf(attachment: Attachment, workspace: Workspace, tokenCap: number): Context[] {
  if (attachment.kind === 'context') return workspace.contexts().filter(({ id }) => id === attachment.contextId);
  if (attachment.kind !== 'folder') return [];
  const path = pathOf(workspace.roots(), attachment.file);
  return path === undefined ? [] : [folderContext(attachment.file, path, tokenCap)];
}
