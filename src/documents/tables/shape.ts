import { asSentence, formatCount } from '../../base/format.ts';
import { type Column, Profile } from './columns.ts';
import { quoted } from './data-files.ts';
import { listTables, openData, tableName } from './open-data.ts';
import type { Row, Table } from './table.ts';

/** What a data file holds, in few enough words to stand for it in a prompt. */
export interface Shape {
  readonly text: string;
  /** The names to write after FROM, with their quotes. */
  readonly tables: readonly string[];
}

const MAX_TABLES = 8;
const MAX_COLUMNS = 60;
/** Up to this many different values are all listed, as a filter needs their exact spelling. */
const MAX_LISTED_VALUES = 8;
const EXAMPLES = 3;
const MAX_VALUE_CHARACTERS = 60;
const MAX_NESTED_CHARACTERS = 160;

/** `isPartial` says that `read` gives only the file's start. Throws when the file cannot be read as data. */
export function shapeOf(path: string, read: () => Iterable<string>, isPartial = false): Shape {
  const data = openData(path, read);
  const parts = data.parts();
  // The top-level keys come last of all, but are what finds everything else.
  const shown = parts.length > MAX_TABLES ? [...parts.slice(0, MAX_TABLES - 1), ...parts.slice(-1)] : parts;
  const described = shown.map((part) => describe(tableName(path, part), data.table(part), isPartial));
  const others = parts.filter((part) => !shown.includes(part));
  if (others.length > 0) described.push(`Other tables: ${listTables(path, others)}.`);
  return { text: described.join('\n\n'), tables: parts.map((part) => tableName(path, part)) };
}

function describe(name: string, table: Table, isPartial: boolean): string {
  const profile = new Profile(table);
  const values: Set<NonNullable<Row[number]>>[] = [];
  for (const batch of table.batches()) {
    profile.see(batch);
    for (let at = 0; at < Math.min(table.names.length, MAX_COLUMNS); at++) {
      values[at] ??= new Set();
      collect(values[at], batch, at, table.isTyped);
    }
  }
  const columns = profile.columns();
  const count = formatCount(profile.rows, 'row');
  return [
    `Table ${name}: ${isPartial ? `over ${count}, going by the start of the file` : count}`,
    ...columns.slice(0, MAX_COLUMNS).map((column, at) => `  ${lineOf(column, [...(values[at] ?? [])], profile.rows)}`),
    ...(columns.length > MAX_COLUMNS ? [`  …and ${formatCount(columns.length - MAX_COLUMNS, 'more column')}`] : []),
    ...table.notes().map((note) => `  ${asSentence(note)}`),
  ].join('\n');
}

function collect(values: Set<Row[number]> | undefined, rows: readonly Row[], at: number, isTyped: boolean): void {
  for (const row of rows) {
    if (!values || values.size > MAX_LISTED_VALUES) return;
    const value = row[at];
    if (value !== undefined && value !== null && (isTyped || value !== '')) values.add(value);
  }
}

function lineOf(column: Column, seen: readonly NonNullable<Row[number]>[], rows: number): string {
  const { name, type, filled, note, convert } = column;
  const isAll = seen.length <= MAX_LISTED_VALUES;
  const limit = type === 'json' ? MAX_NESTED_CHARACTERS : MAX_VALUE_CHARACTERS;
  const shown = seen.slice(0, type === 'json' ? 1 : isAll ? undefined : EXAMPLES).map((value) => {
    const converted = convert(value);
    if (converted === null) return 'NULL';
    if (type === 'boolean') return String(converted === 1);
    const text = String(converted).replace(/\s+/g, ' ');
    const cut = text.length > limit ? `${text.slice(0, limit).toWellFormed()}…` : text;
    return type === 'number' || type === 'json' ? cut : `'${cut}'`;
  });
  const examples = [...new Set(shown), ...(shown.length < seen.length ? ['…'] : [])].join(', ');
  const share = filled > 0 && filled < rows ? `, in ${formatCount(filled, 'row')}` : '';
  return `${quoted(name)} ${type}${share}${examples && `: ${examples}`}${note ? ` (${note})` : ''}`;
}
