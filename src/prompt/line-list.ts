import { formatCount } from '../base/format.ts';
import type { ListedLine } from '../documents/places/listed-line.ts';
import type { Source } from './source.ts';

/** A list stands in the ledger as one file, with this prefix in place of a path on disk. */
const PREFIX = 'list:';
/** The ledger's row names this many of a list's files. */
const NAMED_FILES = 8;

export interface Row {
  /** As the model reads it. */
  readonly text: string;
  /** Printed above the row, and not counted. */
  readonly heading?: string;
  /** What the row shows, and so makes citable. */
  readonly shows?: ListedLine;
}

/** Lines from any number of documents, as grep or a diff prints them. All of its text must have passed the gate. */
export interface LineList {
  /** Names the list to the model and in the ledger. */
  readonly title: string;
  /** Stands before the rows. A tight cap keeps only its first line. */
  readonly lead?: string;
  readonly rows: readonly Row[];
  /** How many rows there are in all, and how many of those come before these. */
  readonly total: number;
  readonly offset?: number;
  /** Some files were not searched, so there may be more than `total`. */
  readonly isLowerBound?: boolean;
  /** What a row is. By default a line. */
  readonly noun?: string;
  /** The call that goes on with the list when it is given an `offset`. */
  readonly pagedBy?: string;
}

export function fileOfList(name: string): string {
  return PREFIX + name;
}

export function isList(file: string): boolean {
  return file.startsWith(PREFIX);
}

/** A list as one source: one tag in the prompt and one row in the ledger, though each of its lines can be cited. */
export function listSource(list: LineList, file = fileOfList(`${list.offset ?? 0}:${list.title}`)): Source {
  const { title, lead, rows, offset = 0 } = list;
  const text = [lead ?? [], rows.map(printed)].flat().join('\n');
  return { file, path: title, form: 'list', startLine: offset + 1, endLine: offset + rows.length, text, list };
}

/** `path:line: text`, as grep prints a match. */
export function rowOf(shows: ListedLine, heading?: string): Row {
  const text = shows.partial ? `…${shows.text}…` : shows.text.trim();
  return { text: `${shows.path}:${shows.line}: ${text}`, heading, shows };
}

/** The first rows of a list that take at most `length` characters. */
export function cutList(list: LineList, length: number): LineList {
  const lead = list.lead && list.lead.length * 2 > length ? list.lead.split('\n', 1)[0] : list.lead;
  let left = length - (lead?.length ?? 0);
  const end = list.rows.findIndex((row) => {
    left -= printed(row).length + 1;
    return left < 0;
  });
  return { ...list, lead, rows: end < 0 ? list.rows : list.rows.slice(0, end) };
}

export function isComplete({ rows, total, isLowerBound }: LineList): boolean {
  return rows.length === total && !isLowerBound;
}

/** "89 lines", "100 of 250 lines" or "12 of at least 12 lines". */
export function extentOf(list: LineList): string {
  const all = formatCount(list.total, list.noun ?? 'line');
  if (isComplete(list)) return all;
  return `${list.rows.length.toLocaleString('en-US')} of ${list.isLowerBound ? 'at least ' : ''}${all}`;
}

/** A tool's line in the chat, with how much of its list the model got once that is known. */
export function withExtent(summary: string, sent: readonly Source[] | undefined): string {
  const list = sent?.find((source) => source.list)?.list;
  return list ? `${summary}: ${extentOf(list)}` : summary;
}

/** Tells the model how much of the list it has. It is worked out from the rows, so no cut can leave it untrue. */
export function describeExtent(list: LineList): string {
  if (isComplete(list)) return `Complete: ${extentOf(list)}.`;
  const { rows, total, offset = 0, pagedBy } = list;
  const next = offset + rows.length;
  const more = pagedBy && rows.length > 0 && next < total ? ` For more, call ${pagedBy} with offset ${next}.` : '';
  return `Incomplete: ${extentOf(list)}${offset > 0 ? `, after the first ${offset}` : ''}.${more}`;
}

/** For the ledger. */
export function describeSent(list: LineList): string {
  const paths = [...new Set(list.rows.flatMap(({ shows }) => shows?.path ?? []))];
  const others = paths.length > NAMED_FILES ? ` and ${formatCount(paths.length - NAMED_FILES, 'more file')}` : '';
  return `Sent ${extentOf(list)}${paths.length > 0 ? `, from ${paths.slice(0, NAMED_FILES).join(', ')}${others}` : ''}.`;
}

/** What a source makes citable: itself, or each run of lines that its list shows. */
export function citableIn(source: Source): Source[] {
  if (!source.list) return [source];
  const lines = source.list.rows.flatMap(({ shows }) => shows ?? []);
  const runs: Source[] = [];
  for (const ofVersion of Map.groupBy(lines, ({ file, revision = '' }) => `${revision}:${file}`).values()) {
    for (const [index, { line, ...shown }] of ofVersion.entries()) {
      const last = index > 0 ? runs.at(-1) : undefined;
      if (last?.endLine === line - 1 && !last.partial && !shown.partial)
        runs[runs.length - 1] = { ...last, endLine: line, text: `${last.text}\n${shown.text}` };
      else runs.push({ ...shown, form: 'excerpt', startLine: line, endLine: line });
    }
  }
  return runs;
}

function printed({ heading, text }: Row): string {
  return heading === undefined ? text : `${heading}\n${text}`;
}
