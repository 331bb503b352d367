import { formatCount } from '../../base/format.ts';
import { isRefusal } from '../../documents/document.ts';
import { clipLine } from '../../documents/places/listed-line.ts';
import { citedPath, shortRevision } from '../../documents/places/place.ts';
import type { LineList, Row } from '../../prompt/line-list.ts';
import type { Diff } from '../../workspace/git/diff-versions.ts';
import type { Change, Commit } from '../../workspace/git/repository.ts';
import { ToolError } from '../tool.ts';
import { diffReport } from './diff.ts';
import {
  allowedOf,
  commitNamed,
  describeChange,
  describeCommit,
  describeHidden,
  type History,
  MAX_LINE_CHARACTERS,
  pathIn,
  type Report,
  rangeOf,
  visibleIn,
} from './history.ts';

const LOG_PAGE = 40;
/** A commit's row names this many of its files. */
const NAMED_FILES = 3;
const MAX_MESSAGE_CHARACTERS = 4000;
const MAX_SUBJECT_CHARACTERS = 200;

export async function statusReport(history: History): Promise<Report> {
  const { repository, corpus } = history;
  const [{ branch, upstream, changes }, base] = await Promise.all([repository.status(), repository.base()]);
  const { visible, hidden } = await visibleIn(history, changes);
  const lead = [
    branch === '(detached)' ? 'On no branch.' : `On branch ${branch}.`,
    upstream && `It is ${upstream.ahead} ahead of ${upstream.name} and ${upstream.behind} behind.`,
    base && base.name !== branch && `It parted from ${base.name} at ${shortRevision(base.commit)}.`,
    changes.length === 0 && 'Nothing is uncommitted.',
  ];
  return {
    lead: (await corpus.mask(lead.filter(Boolean).join(' '))) + describeHidden(hidden),
    rows: visible.map((change) => ({ text: `${describeChange(history, change)}: ${change.state}` })),
    noun: 'changed file',
  };
}

export async function logPage(history: History, revision: string, offset: number): Promise<Omit<LineList, 'title'>> {
  const { from = '', dots = '', to } = await rangeOf(history, revision);
  const { commits, total } = await history.repository.log([from + dots + to], history.subject, {
    offset,
    limit: LOG_PAGE,
  });
  const rows = (await headlinesOf(history, commits)).map(({ headline, files }): Row => {
    const names = files.slice(0, NAMED_FILES).map(({ file }) => pathIn(history, file));
    if (files.length > names.length) names.push(`${files.length - names.length} more`);
    return { text: names.length > 0 ? `${headline} (${names.join(', ')})` : headline };
  });
  return { rows, total, offset, noun: 'commit' };
}

/** A commit that changes nothing that may be read keeps its place in a list, but not its message. */
async function headlinesOf(
  history: History,
  commits: readonly Commit[],
): Promise<{ hash: string; headline: string; files: Change[] }[]> {
  const changes = await history.repository.changesOf(commits);
  return Promise.all(
    commits.map(async (commit) => {
      const { hash } = commit;
      const { visible: files, hidden } = await visibleIn(history, changes.get(hash) ?? []);
      // An empty commit belongs to the whole repository, and so to no subfolder.
      if (files.length === 0 && (hidden > 0 || history.repository.isSubfolder))
        return { hash, files, headline: `${shortRevision(hash)} (no file that may be read)` };
      const [line = ''] = (await describeCommit(history, commit)).split('\n', 1);
      return { hash, files, headline: clipLine(line, () => 0, MAX_SUBJECT_CHARACTERS).text };
    }),
  );
}

/** A commit's message and diff. With a file as the subject, that file as the commit holds it. */
export async function showReport(history: History, revision: string): Promise<Report> {
  const { repository, subject } = history;
  const hash = await commitNamed(history, revision);
  const [[commit], blob] = await Promise.all([repository.commits([hash]), repository.blobAt(hash, subject)]);
  if (!commit) throw new ToolError(`${revision} names no commit.`);
  if (blob) {
    const { lines } = await linesAt(history, hash, blob, false);
    const section = `Cite as ${citedPath({ path: pathIn(history, subject), revision: hash })}.`;
    return { lead: section, rows: lines.map(({ text }, index) => numbered(history, index + 1, text, hash)) };
  }
  const { files, ...diff } = await diffReport(history, { before: commit.parent, after: hash });
  if (files === 0) throw new ToolError(`${revision} changes nothing here that may be read.`);
  const message = clipLine(await describeCommit(history, commit), () => 0, MAX_MESSAGE_CHARACTERS);
  return { ...diff, lead: `${message.text}${message.partial ? '…' : ''}\n\n${diff.lead}` };
}

/** Without a revision the lines are the workspace's, unsaved edits included, matched to those of the last commit. */
export async function blameReport(history: History, revision: string | undefined): Promise<Report> {
  const { repository, subject } = history;
  const hash = await commitNamed(history, revision ?? 'HEAD');
  const path = pathIn(history, subject);
  const blob = await repository.blobAt(hash, subject);
  if (!blob) throw new ToolError(`${path} is not a file in ${revision ?? 'the last commit'}.`);
  const { lines, isDeleted } = await linesAt(history, hash, blob, revision === undefined);
  if (isDeleted) throw new ToolError(`${path} has been deleted. Give a revision.`);
  const origins = await repository.blame(hash, subject);
  const commits = await repository.commits([...new Set(origins)]);
  const headlines = await headlinesOf({ ...history, subject: repository.folder }, commits);
  const sections = new Map<string | undefined, string>(headlines.map(({ hash, headline }) => [hash, headline]));
  const cited = revision === undefined ? undefined : hash;
  const kept = lines.filter(({ after }) => after);
  const sectionAt = (index: number): string => sections.get(origins[(kept[index]?.before ?? 0) - 1]) ?? 'Not committed';
  const rows = kept.map(({ text }, index) => ({
    ...numbered(history, index + 1, text, cited),
    section: sectionAt(index),
    heading: index > 0 && sectionAt(index) === sectionAt(index - 1) ? undefined : sectionAt(index),
  }));
  const lead = `Lines follow the commit that last changed them, of ${formatCount(commits.length, 'commit')}.`;
  return { lead: `${lead} Cite as ${citedPath({ path, revision: cited })}.`, rows };
}

/** The subject's text at a revision. */
export async function textAt(history: History, revision: string): Promise<string> {
  const hash = await commitNamed(history, revision);
  const blob = await history.repository.blobAt(hash, history.subject);
  if (!blob) throw new ToolError(`${pathIn(history, history.subject)} is not a file in ${revision}.`);
  return (await linesAt(history, hash, blob, false)).lines.map(({ text }) => text).join('\n');
}

/** Every line of the subject at a commit, or of its diff from there to the workspace. */
async function linesAt(history: History, commit: string, blob: string, toWorkspace: boolean): Promise<Diff> {
  const { repository, corpus, subject: file } = history;
  const path = pathIn(history, file);
  if (!(await allowedOf(history, [file])).has(file)) throw new ToolError(`${path} is private or in no active context.`);
  if ((await repository.formerSecrets(commit)).has(file))
    throw new ToolError(`${path} was once a secret file, so its history is never read.`);
  const bytes = (await repository.blobs([blob])).get(blob);
  if (!bytes) throw new ToolError(`${path} is too large to read at that revision.`);
  const before = { file, bytes };
  const diff = await corpus.diffVersions({
    before,
    after: toWorkspace ? { file } : before,
    context: Infinity,
    withGenerated: true,
  });
  if (isRefusal(diff)) throw new ToolError(`${path} cannot be read. ${diff.reason}`);
  return diff;
}

function numbered(history: History, line: number, text: string, revision: string | undefined): Row {
  const piece = clipLine(text, () => 0, MAX_LINE_CHARACTERS);
  const shows = { file: history.subject, path: pathIn(history, history.subject), revision, line, ...piece };
  return { text: `${line}|${piece.text}${piece.partial ? '…' : ''}`, shows };
}
