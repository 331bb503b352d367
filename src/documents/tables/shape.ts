import { asSentence, formatCount } from '../../base/format.ts';
import { type Column, Profile } from './columns.ts';
import { quoted } from './data-files.ts';
import { listTables, openData, tableName } from './open-data.ts';
import type { Table } from './table.ts';
import type { Value } from './values.ts';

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
/** The top-level keys lead to everything else in a file. */
const MAX_TOP_KEYS = 40;
const MAX_VALUE_CHARACTERS = 60;
const MAX_NESTED_CHARACTERS = 160;

/** `isPartial` says that `read` gives only the file's start. Throws when the file cannot be read as data. */
export function shapeOf(path: string, read: () => Iterable<string>, isPartial = false): Shape {
  const data = openData(path, read);
  const parts = data.parts();
  // The file's own table comes last, and is always shown.
  const shown = parts.length > MAX_TABLES ? [...parts.slice(0, MAX_TABLES - 1), ...parts.slice(-1)] : parts;
  const described = shown.map((part) => describe(path, part, data.table(part), isPartial));
  const others = parts.filter((part) => !shown.includes(part));
  if (others.length > 0) described.push(`Other tables: ${listTables(path, others)}.`);
  return { text: described.join('\n\n'), tables: parts.map((part) => tableName(path, part)) };
}

function describe(path: string, part: string, table: Table, isPartial: boolean): string {
  const limitOf = (at: number): number => (part === '' && table.names[at] === 'key' ? MAX_TOP_KEYS : MAX_LISTED_VALUES);
  const profile = new Profile(table);
  const values: Set<Value>[] = [];
  for (const batch of table.batches()) {
    profile.see(batch);
    for (let at = 0; at < Math.min(table.names.length, MAX_COLUMNS); at++) {
      const seen = values[at] ?? new Set();
      values[at] = seen;
      for (const { [at]: value } of batch) {
        if (seen.size > limitOf(at)) break;
        if (value !== undefined && value !== null && (table.isTyped || value !== '')) seen.add(value);
      }
    }
  }
  const columns = profile.columns();
  const count = formatCount(profile.rows, 'row');
  return [
    `Table ${tableName(path, part)}: ${isPartial ? `over ${count}, going by the start of the file` : count}`,
    ...columns
      .slice(0, MAX_COLUMNS)
      .map((column, at) => `  ${lineOf(column, [...(values[at] ?? [])], limitOf(at), profile.rows)}`),
    ...(columns.length > MAX_COLUMNS ? [`  …and ${formatCount(columns.length - MAX_COLUMNS, 'more column')}`] : []),
    ...table.notes().map((note) => `  ${asSentence(note)}`),
  ].join('\n');
}

function lineOf(column: Column, seen: readonly Value[], most: number, rows: number): string {
  const { name, type, filled, note, convert } = column;
  const isAll = seen.length <= most;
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
