import { type Sheet, sheetsIn } from '../readers/sheets.ts';
import { DATA_FORMATS, dataFormatOf, quoted } from './data-files.ts';
import { delimitedRows, delimiterOf } from './delimited.ts';
import { gridTable } from './grid.ts';
import { linesTable, pointersOfTables, valueAt, valueTable } from './records.ts';
import type { Table } from './table.ts';
import { parseJson, parseYaml, tryJson, type Value } from './values.ts';

/** The tables of one file. */
export interface Data {
  /** What may follow `#` in the name of a table, the most useful first. The file's own name has the part "". */
  parts(): string[];
  /** Throws an error that lists the tables when there is no such part. */
  table(part: string): Table;
}

const MAX_LISTED = 12;

/** `pieces` gives the file's text in pieces of whole lines. Throws an error that names the cause. */
export function openData(path: string, pieces: () => Iterable<string>): Data {
  const read = (): Iterable<string> => unfenced(pieces());
  const format = dataFormatOf(path);
  if (!format) throw new Error(`Only ${DATA_FORMATS} files are tables`);
  const whole = (): string => [...read()].join('');
  const [start = ''] = read();
  if (!/\S/.test(start)) throw new Error('It is empty');
  if (format === 'sheets') return ofSheets(path, sheetsIn(whole()));
  if (format === 'yaml') return ofValue(path, parseYaml(whole()));
  if (format === 'delimited') {
    const delimiter = delimiterOf(start);
    return ofOne(
      path,
      gridTable(() => delimitedRows(read(), delimiter), delimiter === ';'),
    );
  }
  // People save either kind of JSON under the other's name.
  const isLines = format === 'json-lines' ? !/^\s*(?:\[\s*[\n{]|\{\s*\n)/.test(start) : hasRecordLines(start);
  return isLines ? ofOne(path, linesTable(read)) : ofValue(path, parseJson(whole()));
}

/** Data that was pasted from a chat still has its Markdown fence. Lines keep their numbers. */
function* unfenced(pieces: Iterable<string>): Iterable<string> {
  let isFenced: boolean | undefined;
  for (const piece of pieces) {
    isFenced ??= piece.startsWith('```');
    yield isFenced ? piece.replace(/^```\w*$/gm, '') : piece;
  }
}

function hasRecordLines(start: string): boolean {
  const end = start.indexOf('}\n{');
  return end > 0 && start.startsWith('{') && tryJson(start.slice(0, end + 1)) !== undefined;
}

export function tableName(path: string, part: string): string {
  return quoted(part === '' ? path : `${path}#${part}`);
}

export function listTables(path: string, parts: readonly string[]): string {
  const more = parts.length > MAX_LISTED ? [`and ${parts.length - MAX_LISTED} more`] : [];
  return [...parts.slice(0, MAX_LISTED).map((part) => tableName(path, part)), ...more].join(', ');
}

function ofOne(path: string, table: Table): Data {
  return {
    parts: () => [''],
    table(part) {
      if (part !== '' && part !== '/') throw new Error(`It is one table, ${quoted(path)}`);
      return table;
    },
  };
}

/** The file's own name stands for its first sheet. */
function ofSheets(path: string, all: readonly Sheet[]): Data {
  const sheets = all.filter(({ rows }) => rows.length > 0);
  const names = sheets.map(({ name }) => name);
  return {
    parts: () => names,
    table(part) {
      const wanted = part.replace(/^(?:\/|sheet=)/, '').toLowerCase();
      const sheet = sheets.find(({ name }) => wanted === '' || name.toLowerCase() === wanted);
      if (!sheet) throw new Error(`It has no sheet ${part} with cells. Its tables are ${listTables(path, names)}`);
      const table = gridTable(() => [sheet.rows.map((cells) => cells.map((cell) => cell.trim()))]);
      if (wanted !== '' || sheets.length === 1) return table;
      return {
        ...table,
        notes: () => [`This is the first of the sheets ${listTables(path, names)}`, ...table.notes()],
      };
    },
  };
}

function ofValue(path: string, root: Value): Data {
  const parts = (): string[] => pointersOfTables(root);
  return {
    parts,
    table(part) {
      const value = part === '' || part === '/' ? root : valueAt(root, part.replace(/^\/?/, '/'));
      if (value === undefined)
        throw new Error(`It has nothing at ${part}. Its tables are ${listTables(path, parts())}`);
      const table = valueTable(value);
      const others = value === root && !Array.isArray(root) ? parts().filter(Boolean) : [];
      if (others.length === 0) return table;
      const note = `Its rows are the file's top-level keys. The tables inside it are ${listTables(path, others)}`;
      return { ...table, notes: () => [note, ...table.notes()] };
    },
  };
}
