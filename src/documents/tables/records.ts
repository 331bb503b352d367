import { formatCount } from '../../base/format.ts';
import { pointerOf } from '../readers/json-values.ts';
import { ColumnNames, type Row, type Table } from './table.ts';
import { isMembers, tryJson, type Value } from './values.ts';

const BATCH_ROWS = 1000;
/** The columns that hold an object's own keys, and items that are no records. */
const [KEY, VALUE] = [Symbol('key'), Symbol('value')];
/** Tables are looked for this deep, and only under keys: what a list's items hold is reached through its table. */
const MAX_DEPTH = 4;

type Names = ColumnNames<string | symbol>;

function rowOf(item: Value, columns: Names, row: Value[] = []): Row {
  if (!isMembers(item)) row[columns.indexOf(VALUE, 'value')] = item;
  else for (const key in item) row[columns.indexOf(key, key)] = item[key] ?? null;
  return row;
}

/** A list has a row for each item, and an object for each key. Where the members are records, their keys are columns. */
export function valueTable(value: Value): Table {
  const columns: Names = new ColumnNames();
  const keys = isMembers(value) ? Object.keys(value) : undefined;
  const items = isMembers(value) ? Object.values(value) : Array.isArray(value) ? value : [value];
  const isSpread = !keys || items.filter(isMembers).length * 2 > items.length;
  if (keys) columns.indexOf(KEY, 'key');
  if (!isSpread) columns.indexOf(VALUE, 'value');
  return {
    names: columns.names,
    isTyped: true,
    notes: () => columns.notes,
    *batches() {
      for (let start = 0; start < items.length; start += BATCH_ROWS) {
        yield items.slice(start, start + BATCH_ROWS).map((item, at) => {
          const lead = keys ? [keys[start + at] ?? ''] : [];
          return isSpread ? rowOf(item, columns, lead) : [...lead, item];
        });
      }
    },
  };
}

/** A row for each line. A line that is no JSON, as the last of a log may be, is left out and noted. */
export function linesTable(read: () => Iterable<string>): Table {
  const columns: Names = new ColumnNames();
  let notes: string[] = [];
  function* batches(): Iterable<readonly Row[]> {
    let [number, records, broken, firstBroken] = [0, 0, 0, 0];
    for (const piece of read()) {
      const rows: Row[] = [];
      for (const line of piece.replace(/\n$/, '').split('\n')) {
        number++;
        if (line.trim() === '') continue;
        const item = tryJson(line) ?? tryJson(line.replace(/^\ufeff|,\s*$/g, ''));
        if (item !== undefined) rows.push(rowOf(item, columns));
        else if (broken++ === 0) firstBroken = number;
      }
      records += rows.length;
      yield rows;
    }
    if (broken > records) throw new Error(`Most of its lines are not JSON, from line ${firstBroken}`);
    notes = broken > 0 ? [`Left out ${formatCount(broken, 'line')} of invalid JSON, from line ${firstBroken}`] : [];
  }
  return { names: columns.names, isTyped: true, batches, notes: () => [...notes, ...columns.notes] };
}

export function valueAt(root: Value, pointer: string): Value | undefined {
  let value: Value | undefined = root;
  for (const segment of pointer.split('/').slice(1)) {
    const key = segment.replaceAll('~1', '/').replaceAll('~0', '~');
    if (Array.isArray(value)) value = /^\d+$/.test(key) ? value[Number(key)] : undefined;
    else value = isMembers(value) && Object.hasOwn(value, key) ? value[key] : undefined;
  }
  return value;
}

/** The pointers of the lists and the objects of records in a value, largest first. The root is always among them. */
export function pointersOfTables(root: Value): string[] {
  const found: { pointer: string; rows: number }[] = [];
  function look(value: Value, path: readonly string[]): void {
    if (typeof value !== 'object' || value === null) return;
    const members = Object.values(value);
    const isTable = Array.isArray(value) || areAlike(members);
    if (isTable && members.length > 0) found.push({ pointer: pointerOf(path), rows: members.length });
    if (isTable || path.length === MAX_DEPTH) return;
    for (const [key, member] of Object.entries(value)) look(member, [...path, key]);
  }
  look(root, []);
  return [...new Set([...found.sort((a, b) => b.rows - a.rows).map(({ pointer }) => pointer), ''])];
}

/** Records share keys, as the sections of a configuration do not. */
function areAlike(members: readonly Value[]): boolean {
  const sample = members.slice(0, 50);
  const keys = sample.filter(isMembers).flatMap((record) => Object.keys(record));
  const commonest = Math.max(
    0,
    ...[...Map.groupBy(keys, (key) => key).values()].slice(0, 1000).map(({ length }) => length),
  );
  return commonest >= 2 && commonest * 2 > sample.length;
}
