import { formatCount } from '../../base/format.ts';
import { isRefusal, type Refusal } from '../../documents/document.ts';
import { clipLine } from '../../documents/places/listed-line.ts';
import { citedPath, shortRevision } from '../../documents/places/place.ts';
import type { Diff } from '../../workspace/git/diff-versions.ts';
import type { Change } from '../../workspace/git/repository.ts';
import { ToolError } from '../tool.ts';
import {
  describeChange,
  describeHidden,
  type History,
  MAX_LINE_CHARACTERS,
  pathIn,
  type Report,
  rangeOf,
  visibleIn,
} from './history.ts';

/** Two commits. Without `before` the older side is empty, and without `after` the newer one is the workspace. */
interface Sides {
  readonly before?: string;
  readonly after?: string;
}

const CONTEXT_LINES = 3;
/** No prompt holds more, and each costs a reading. */
const MAX_FILES = 500;
const MAX_ROWS = 50_000;
/** The lead names the files, so that a diff that is cut still tells what it lacks. */
const NAMED_FILES = 60;

/** `A` against the workspace, `A..B`, or `A...B` from where they parted. With no revision, everything uncommitted. */
export async function sidesOf(history: History, revision: string | undefined): Promise<Sides> {
  if (!revision || revision === 'HEAD') return { before: await history.repository.resolve('HEAD') };
  const { from, dots, to: after } = await rangeOf(history, revision);
  if (!from) return { before: after };
  const before = dots === '..' ? from : await history.repository.mergeBase(from, after);
  if (!before) throw new ToolError(`The two sides of ${revision} share no history.`);
  return { before, after };
}

export async function diffReport(history: History, sides: Sides): Promise<Report & { readonly files: number }> {
  const { repository, corpus, subject } = history;
  const { before, after } = sides;
  const changes = after
    ? ((await repository.changesOf([{ hash: after, parent: before }])).get(after) ?? [])
    : await repository.changesSince(before);
  const { visible, hidden } = await visibleIn(history, changes);
  const commits = visible.length > 0 ? [before, after].filter((commit) => commit !== undefined) : [];
  const secrets = await Promise.all(commits.map((commit) => repository.formerSecrets(commit)));
  const shown = visible.filter(({ file, from = file }) => !secrets.some((set) => set.has(file) || set.has(from)));

  const first = shown.slice(0, MAX_FILES);
  const hashes = first.flatMap((change) => [change.before ?? [], (after && change.after) || []].flat());
  const blobs = await repository.blobs(hashes);

  async function diffOf(change: Change): Promise<Diff | Refusal | string> {
    const { file, from = file } = change;
    const [old, now] = [change.before, after && change.after].map((hash) => (hash ? blobs.get(hash) : undefined));
    if ((change.before && !old) || (after && change.after && !now)) return 'Too large to compare';
    if (after && !old && !now) return 'A link';
    return corpus.diffVersions({
      before: old && { file: from, bytes: old },
      after: after ? now && { file, bytes: now } : { file },
      context: CONTEXT_LINES,
      withGenerated: file === subject,
    });
  }

  const files: { summary: string; rows: Report['rows'] }[] = [];
  let [length, keys] = [0, 0];
  for (const change of first) {
    if (length > MAX_ROWS) break;
    const diff = await diffOf(change);
    if (typeof diff !== 'string' && isRefusal(diff) && diff.refused === 'secret') keys++;
    else {
      const file = printed(history, sides, change, diff);
      files.push(file);
      length += file.rows.length;
    }
  }

  const count = shown.length - keys;
  const unread = count - files.length;
  const [from, to] = [before ? shortRevision(before) : 'nothing', after ? shortRevision(after) : 'the workspace'];
  const lead = [
    `${formatCount(count, 'file')} changed from ${from} to ${to}.` +
      describeHidden(hidden + visible.length - count) +
      (unread > 0 ? ` The last ${unread} were not compared: name a path.` : ''),
    ...files.slice(0, NAMED_FILES).map(({ summary }) => summary),
    ...(count > NAMED_FILES ? [`…and ${count - NAMED_FILES} more`] : []),
  ];
  return { lead: lead.join('\n'), rows: files.flatMap(({ rows }) => rows), isLowerBound: unread > 0, files: count };
}

/** Each line has the number by which it is cited: a removed line its old one, and any other its new one. */
function printed(
  history: History,
  sides: Sides,
  change: Change,
  diff: Diff | Refusal | string,
): { summary: string; rows: Report['rows'] } {
  const name = describeChange(history, change);
  if (typeof diff === 'string' || isRefusal(diff) || diff.lines.length === 0) {
    const summary = `${name}: ${change.state}`;
    return { summary, rows: [{ text: `=== ${summary}. ${whyNoLines(diff)}.` }] };
  }
  const { file, from = file } = change;
  const old = { file: from, path: pathIn(history, from), revision: sides.before };
  const now = { file, path: pathIn(history, file), revision: sides.after };
  const removed = diff.lines.filter(({ after }) => !after).length;
  const added = diff.lines.filter(({ before }) => !before).length;
  const state = diff.isDeleted ? 'deleted' : change.from ? 'renamed' : change.before ? 'modified' : 'added';
  const section = [
    `=== ${name}: ${state}${diff.unsaved ? ', with unsaved edits' : ''}.`,
    sides.after && !diff.isDeleted && `Cite as ${citedPath(now)}.`,
    removed > 0 && `Cite - lines as ${citedPath(old)}.`,
  ]
    .filter(Boolean)
    .join(' ');
  let [lastBefore, lastAfter] = [0, 0];
  const rows = diff.lines.map(({ before, after, text }, index) => {
    const follows = after ? after === lastAfter + 1 : before === lastBefore + 1;
    [lastBefore, lastAfter] = [before ?? lastBefore, after ?? lastAfter];
    const piece = clipLine(text, () => 0, MAX_LINE_CHARACTERS);
    const line = after ?? before ?? 0;
    return {
      text: `${before && after ? ' ' : after ? '+' : '-'}${line}|${piece.text}${piece.partial ? '…' : ''}`,
      heading: index === 0 ? section : follows ? undefined : '…',
      section,
      shows: { ...(after ? now : old), line, ...piece },
    };
  });
  return { summary: `${name}: ${state}, +${added} -${removed}`, rows };
}

function whyNoLines(diff: Diff | Refusal | string): string {
  if (typeof diff === 'string') return diff;
  if (!isRefusal(diff)) return 'No line differs, but for line ends or a masked secret';
  return diff.refused === 'generated' ? 'Generated: its lines are shown only when it is the path' : diff.reason;
}
