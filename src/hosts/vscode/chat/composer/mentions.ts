import { dirname, posix } from 'node:path';
import { CHANGES } from '../../../../chat/changes.ts';
import { type FileName, isRefusal } from '../../../../documents/document.ts';
import type { Defined } from '../../../../retrieval/symbols/symbol.ts';
import { hasHistory } from '../../../../tools/history/history.ts';
import { folderContext } from '../../../../workspace/contexts/membership.ts';
import { completeDependency } from '../../../../workspace/dependencies.ts';
import type { Mention } from '../../protocol/chat.ts';
import type { ChatParts } from '../parts.ts';

/** The list is for picking by a few letters, not for browsing. */
const LIMITS = { contexts: 3, folders: 3, files: 12, symbols: 8 };
/** Folders are found through their files, so more files are looked at than are shown. */
const FILES_LOOKED_AT = 200;

/** The detail holds the other words by which people look for a diff. */
const DIFFS: readonly Mention[] = [
  { attachment: { kind: 'changes', of: 'uncommitted' }, label: CHANGES.uncommitted, detail: 'git diff' },
  { attachment: { kind: 'changes', of: 'branch' }, label: CHANGES.branch, detail: 'git diff' },
];
/** One letter starts too many symbols to choose from. */
const MIN_SYMBOL_CHARACTERS = 2;

/** What `@query` may mean, among everything in the workspace that may be sent. Open files come first. */
export async function findMentions(
  { workspace, corpus }: Pick<ChatParts, 'workspace' | 'corpus'>,
  query: string,
  openFiles: readonly string[],
): Promise<Mention[]> {
  const matches = (name: string): boolean => name.toLowerCase().includes(query.toLowerCase());
  const everything = workspace.roots().map(({ folder, name }) => folderContext(folder, name, 0));
  const { files } = await corpus.list({ contexts: everything, contains: query || undefined, limit: FILES_LOOKED_AT });
  const maybeSymbol = query.length >= MIN_SYMBOL_CHARACTERS && !query.includes('/');
  const symbols = maybeSymbol ? await corpus.symbols({ contexts: everything, name: query, limit: LIMITS.symbols }) : [];
  const installed = completeDependency(workspace.roots(), query).slice(0, LIMITS.files);
  const dependencies = (await Promise.all(installed.map((file) => corpus.read(file)))).filter(
    (reading) => !isRefusal(reading) && !files.some(({ file }) => file === reading.file),
  );
  const isOpen = ({ file }: FileName): number => Number(openFiles.includes(file));
  const folders = new Map(files.flatMap(foldersOf).map((folder) => [folder.file, folder]));
  const isNamed = ({ path }: FileName): boolean => matches(query.includes('/') ? `${path}/` : posix.basename(path));
  const startsWord = ({ label, detail }: Mention): boolean =>
    ` ${label} ${detail}`.toLowerCase().includes(` ${query.toLowerCase()}`);
  return [
    ...[...files, ...dependencies]
      .toSorted((a, b) => isOpen(b) - isOpen(a))
      .slice(0, LIMITS.files)
      .map((file) => mentionOf('file', file)),
    ...[...folders.values()]
      .filter(isNamed)
      .slice(0, LIMITS.folders)
      .map((folder) => mentionOf('folder', folder)),
    ...workspace
      .contexts()
      .filter(({ name }) => matches(name))
      .slice(0, LIMITS.contexts)
      .map(
        ({ id, name }): Mention => ({ attachment: { kind: 'context', contextId: id }, label: name, detail: 'context' }),
      ),
    ...(hasHistory(workspace) ? DIFFS.filter(startsWord) : []),
    // Overloads are one entry, which adds them all.
    ...new Map(symbols.map((symbol) => [`${symbol.qualified}:${symbol.file}`, symbolMention(symbol)])).values(),
  ].sort((a, b) => closeness(b.label, query) - closeness(a.label, query));
}

/** A folder or context that the query names comes before the many files that merely lie in it. */
function closeness(label: string, query: string): number {
  const at = label.toLowerCase().indexOf(query.toLowerCase());
  if (at !== 0) return at > 0 ? 1 : 0;
  return label.length === query.length ? 3 : 2;
}

/** Outermost first. */
function foldersOf({ file, path }: FileName): FileName[] {
  if (!path.includes('/')) return [];
  const parent = { file: dirname(file), path: posix.dirname(path) };
  return [...foldersOf(parent), parent];
}

function symbolMention({ file, path, qualified }: Defined): Mention {
  return { attachment: { kind: 'symbol', file, name: qualified }, label: qualified, detail: path };
}

function mentionOf(kind: 'file' | 'folder', { file, path }: FileName): Mention {
  return {
    attachment: { kind, file },
    label: posix.basename(path),
    detail: path.includes('/') ? posix.dirname(path) : '',
  };
}
