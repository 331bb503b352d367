import { sha256 } from '../../../base/hash.ts';
import { messageOf } from '../../../base/log.ts';
import type { Refusal } from '../../../documents/document.ts';
import type { Attached } from '../../../prompt/input.ts';
import { type LineList, listSource } from '../../../prompt/line-list.ts';
import { diffReport } from '../../../tools/history/diff.ts';
import { hasHistory, historiesOf, pageOf } from '../../../tools/history/history.ts';
import { type ToolContext, ToolError } from '../../../tools/tool.ts';
import { CHANGES, type Changes, changesNamedIn, fileOfChanges } from '../../changes.ts';
import type { Question } from '../../turn.ts';

/** The diffs that were added to a question, or else the one that its words ask about. */
export function gatherChanges(
  { text, attachments = [] }: Question,
  context: ToolContext,
): Promise<(Attached | Refusal)[]> {
  const attached = attachments.flatMap((attachment) => (attachment.kind === 'changes' ? attachment.of : []));
  const named = attached.length === 0 && hasHistory(context.workspace) ? changesNamedIn(text) : undefined;
  return Promise.all((named ? [named] : attached).map((changes) => read(changes, context)));
}

async function read(changes: Changes, context: ToolContext): Promise<Attached | Refusal> {
  const name = { file: fileOfChanges(changes), path: CHANGES[changes] };
  try {
    const list = await listOf(changes, context);
    const { text } = listSource(list);
    return { ...name, list, text, hash: sha256(text), modifiedAt: 0, unsaved: false, notes: [] };
  } catch (error) {
    context.signal.throwIfAborted();
    return { ...name, refused: 'unreadable', reason: messageOf(error) };
  }
}

/** A branch is compared with the workspace and not with its last commit, so that its citations open the files. */
async function listOf(changes: Changes, context: ToolContext): Promise<LineList> {
  const histories = await historiesOf(context);
  const starts = await Promise.all(
    histories.map(async ({ repository }) => {
      if (changes === 'uncommitted') return repository.resolve('HEAD');
      const base = await repository.base();
      if (!base) throw new ToolError('No main, master, trunk or develop branch shares its history.');
      return base.commit;
    }),
  );
  const reports = await Promise.all(histories.map((history, index) => diffReport(history, { before: starts[index] })));
  const pagedBy = changes === 'uncommitted' ? 'git diff' : starts.length === 1 ? `git diff ${starts[0]}` : undefined;
  return { ...pageOf(reports, CHANGES[changes], 0, Infinity), pagedBy };
}
