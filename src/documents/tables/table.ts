import { quoted } from './data-files.ts';
import type { Value } from './values.ts';

/** By column. A row may be shorter than the table is wide. */
export type Row = readonly (Value | undefined)[];

/** Rows as a file holds them, before their columns have types. */
export interface Table {
  /** Grows as the rows are read, since any record may bring a new key. */
  readonly names: readonly string[];
  /** Its values have types of their own, as in JSON, and an empty string is a value. */
  readonly isTyped: boolean;
  /** Its separator suggests a country that writes decimal commas. */
  readonly mayUseCommas?: boolean;
  /** Reads the rows, again at each call. */
  batches(): Iterable<readonly Row[]>;
  /** What was left out or assumed, once the rows have been read. */
  notes(): string[];
}

/** SQLite allows 2,000. Records with more keys than this use them as data. */
const MAX_COLUMNS = 1000;

/** Gives each key a column, with a name that SQL can tell from the others though it ignores case. */
export class ColumnNames<Key> {
  readonly names: string[] = [];
  readonly notes: string[] = [];
  readonly #indexes = new Map<Key, number>();
  readonly #taken = new Set<string>();

  indexOf(key: Key, wanted: string): number {
    return this.#indexes.get(key) ?? this.#add(key, wanted.replaceAll('\0', '') || `column${this.names.length + 1}`);
  }

  #add(key: Key, wanted: string): number {
    if (this.names.length === MAX_COLUMNS) throw new Error(`It has more than ${MAX_COLUMNS} columns`);
    let name = wanted;
    for (let copy = 2; this.#taken.has(name.toLowerCase()); copy++) name = `${wanted}_${copy}`;
    if (name !== wanted) this.notes.push(`A second column named ${quoted(wanted)} is ${quoted(name)}`);
    this.#taken.add(name.toLowerCase());
    this.#indexes.set(key, this.names.length);
    return this.names.push(name) - 1;
  }
}
