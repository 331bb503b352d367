import * as z from 'zod/mini';
import { type LineList, listSource, withExtent } from '../../prompt/line-list.ts';
import { fileOf } from '../../workspace/paths.ts';
import { blameReport, logPage, showReport, statusReport } from '../history/commits.ts';
import { diffReport, sidesOf } from '../history/diff.ts';
import { type History, hasHistory, historiesOf, pageOf, pathIn } from '../history/history.ts';
import { defineTool, ToolError } from '../tool.ts';

/** About what one result may hold. */
const PAGE_LINES = 1000;

const ARGUMENTS = z.strictObject({
  action: z.enum(['status', 'diff', 'log', 'blame', 'show']),
  path: z.optional(z.string()),
  revision: z.optional(z.string()),
  offset: z.optional(z.int()),
});

type Arguments = z.infer<typeof ARGUMENTS>;

export const git = defineTool({
  name: 'git',
  description:
    'Read Git. diff alone is everything uncommitted; revision may be a range such as main...HEAD. ' +
    'show gives a commit, or with path that file as it was.',
  arguments: ARGUMENTS,
  applies: ({ workspace }) => hasHistory(workspace),
  summary: (given, sent) => withExtent(titleOf(given), sent),
  async run(written, context) {
    const { path, ...given } = mended(written);
    const roots = context.workspace.roots();
    const subject = path ? (fileOf(roots, path) ?? fileOf(roots, path.replace(/^\/+/, ''))) : undefined;
    if (path && !subject) throw new ToolError(`${path} is not in the workspace.`);
    if (given.action === 'blame' && !subject) throw new ToolError('blame needs a path.');
    const list = await listOf(await historiesOf(context, subject), given, titleOf(written));
    return { sources: [listSource({ ...list, pagedBy: 'git' })] };
  },
});

function titleOf({ action, path, revision }: Arguments): string {
  return ['Git', action, revision, path].filter(Boolean).join(' ');
}

/** Models write `HEAD~1:src/a.ts` as Git does, `src/a.ts@1a2b3c4d:12` as a citation does, and "." for everything. */
function mended({ action, path = '', revision = '', offset }: Arguments): Arguments & { readonly offset: number } {
  const [, before = revision, inRevision] = /^([^:]+):(.+)$/.exec(revision) ?? [];
  const [, file = '', inPath, line] =
    /^(.*?)(?:@([\da-f]{7,64}))?(?::(\d+)(?:-\d+)?)?$/s.exec(path || inRevision || '') ?? [];
  const start = line && (action === 'blame' || action === 'show') ? Number(line) - 1 : 0;
  return {
    action,
    path: /^\.?\/?$/.test(file) ? undefined : file,
    revision: before || inPath,
    offset: Math.max(0, offset ?? start),
  };
}

async function listOf(
  histories: readonly History[],
  { action, revision, offset }: ReturnType<typeof mended>,
  title: string,
): Promise<LineList> {
  const [first, second] = histories as [History, ...History[]];
  const isOfAll = action === 'status' || (action === 'diff' && !revision);
  if (second && !isOfAll) {
    const names = histories.map((history) => pathIn(history, history.subject)).join(', ');
    throw new ToolError(`Give one of these folders as the path: ${names}.`);
  }
  if (action === 'log') return { title, ...(await logPage(first, revision ?? 'HEAD', offset)) };
  const reports = histories.map(async (history) => {
    if (action === 'blame') return blameReport(history, revision);
    if (action === 'show') return showReport(history, revision ?? 'HEAD');
    const report = await (action === 'status'
      ? statusReport(history)
      : diffReport(history, await sidesOf(history, revision)));
    return second ? { ...report, lead: `${pathIn(history, history.subject)}: ${report.lead}` } : report;
  });
  return pageOf(await Promise.all(reports), title, offset, PAGE_LINES);
}
