import { formatCount } from '../../base/format.ts';
import type { FileName } from '../document.ts';

/** An integer that a JavaScript number cannot hold is a string of digits, in a column of type `number`. */
export type ResultValue = string | number | null;

/** A file as it was read. The hash is that of its masked text, as a document's is. */
export interface FileVersion extends FileName {
  readonly hash: string;
}

/** What a query or a comparison computed. It is plain data, and is kept with its turn. */
export interface QueryResult {
  /** The same for the same statement on the same text. */
  readonly id: string;
  /** A comparison has none. */
  readonly sql?: string;
  /** "Query of runs.csv". */
  readonly title: string;
  readonly columns: readonly { readonly name: string; readonly type: 'number' | 'text' }[];
  /** The first rows, or a page of them that starts after `skipped`. */
  readonly rows: readonly (readonly ResultValue[])[];
  readonly skipped?: number;
  /** How many rows there are in all. */
  readonly total: number;
  readonly files: readonly FileVersion[];
  /** How the files were read, where that bears on the result. */
  readonly notes: readonly string[];
}

/** A result stands in the ledger and in citations as a file with this prefix in place of a path on disk. */
const PREFIX = 'query:';

/** Row N of a result is cited as line N of this path. */
export function nameOfResult({ id, sql }: QueryResult): FileName {
  return { file: PREFIX + id, path: `${sql === undefined ? 'compare' : 'query'}-${id}.rows` };
}

export function resultIdOf(file: string): string | undefined {
  return file.startsWith(PREFIX) ? file.slice(PREFIX.length) : undefined;
}

/** "5,000 rows in all", or "3 differences in all". */
export function describeTotal({ sql, total }: QueryResult): string {
  return `${formatCount(total, sql === undefined ? 'difference' : 'row')} in all`;
}

/** The names and the rows as lines of aligned columns. A line end in a value is shown as an arrow. */
export function alignedLines({ columns, rows }: Pick<QueryResult, 'columns' | 'rows'>): string[] {
  const written = [columns.map(({ name }) => name), ...rows].map((row) =>
    row.map((value) => String(value ?? 'NULL').replace(/\r?\n|\r/g, '↵')),
  );
  const widths = columns.map((_, at) => written.reduce((most, row) => Math.max(most, row[at]?.length ?? 0), 0));
  const pad = (text: string, at: number): string => {
    const width = Math.min(widths[at] ?? 0, MAX_PADDING);
    return columns[at]?.type === 'number' ? text.padStart(width) : text.padEnd(width);
  };
  return written.map((row) => row.map(pad).join('  ').trimEnd());
}

/** One long value must not push the next column out of sight in every row. */
const MAX_PADDING = 60;
