import { randomUUID } from 'node:crypto';
import type { DatabaseSync, SQLInputValue, StatementSync } from 'node:sqlite';
import { type Column, Profile } from '../../documents/tables/columns.ts';
import { quoted } from '../../documents/tables/data-files.ts';
import type { Row, Table } from '../../documents/tables/table.ts';

/** A table in the database. */
export interface Stored {
  /** It cannot be guessed, so a query reaches the rows only through a view that was made for it. */
  readonly storedAs: string;
  /** Reads the rows under their own column names. */
  readonly select: string;
  readonly columns: readonly Column[];
}

/** A call into SQLite costs as much as binding several values, so one statement takes many rows. */
const VALUES_PER_INSERT = 400;

/**
 * Stores rows as they are read, typed by the values seen so far. When a later value overturns a column's type, as a
 * code with a leading zero does, the rest is only examined, and the file is read once more.
 */
export function store(database: DatabaseSync, table: Table): Stored {
  const profile = new Profile(table);
  let writer: Writer | undefined = new Writer(database);
  for (const batch of table.batches()) {
    profile.see(batch);
    if (writer?.write(batch, profile.columns()) === false) writer = writer.discard();
  }
  const columns = profile.columns();
  if (writer) return writer.finish(columns);
  const second = new Writer(database);
  for (const batch of table.batches()) second.write(batch, columns);
  return second.finish(columns);
}

class Writer {
  readonly #database: DatabaseSync;
  readonly #name = quoted(randomUUID());
  /** How each column that has had a value was read, by its index. */
  readonly #keys = new Map<number, string>();
  readonly #inserts = new Map<number, StatementSync>();

  constructor(database: DatabaseSync) {
    this.#database = database;
    database.exec(`CREATE TABLE ${this.#name} (id INTEGER PRIMARY KEY)`);
  }

  /** Returns false, and writes nothing, when earlier rows were read in another way. */
  write(rows: readonly Row[], columns: readonly Column[]): boolean {
    if ([...this.#keys].some(([at, key]) => columns[at]?.key !== key)) return false;
    for (const [at, { type, key }] of columns.entries()) {
      if (type === 'empty' || this.#keys.has(at)) continue;
      const affinity = type === 'number' || type === 'boolean' ? 'NUMERIC' : 'TEXT';
      this.#database.exec(`ALTER TABLE ${this.#name} ADD c${at} ${affinity}`);
      this.#keys.set(at, key);
      this.#inserts.clear();
    }
    const written = columns.map(({ convert }, at) => ({ convert, at })).filter(({ at }) => this.#keys.has(at));
    const most = Math.ceil(VALUES_PER_INSERT / (written.length + 1));
    for (let start = 0; start < rows.length; ) {
      const end = start + (rows.length - start >= most ? most : 1);
      const insert = this.#insert(end - start, written);
      const values: SQLInputValue[] = [];
      for (; start < end; start++) {
        for (const { convert, at } of written) {
          const value = rows[start]?.[at];
          values.push(value === undefined || value === null ? null : convert(value));
        }
      }
      insert.run(...values);
    }
    return true;
  }

  finish(columns: readonly Column[]): Stored {
    const named = columns.map(({ name }, at) => `${this.#keys.has(at) ? `c${at}` : 'NULL'} AS ${quoted(name)}`);
    return { storedAs: this.#name, select: `SELECT ${named.join() || 'NULL AS value'} FROM ${this.#name}`, columns };
  }

  discard(): undefined {
    this.#database.exec(`DROP TABLE ${this.#name}`);
  }

  #insert(rows: number, written: readonly { readonly at: number }[]): StatementSync {
    let insert = this.#inserts.get(rows);
    if (!insert) {
      const names = ['id', ...written.map(({ at }) => `c${at}`)];
      const row = `(NULL${',?'.repeat(written.length)})`;
      insert = this.#database.prepare(`INSERT INTO ${this.#name} (${names}) VALUES ${Array(rows).fill(row)}`);
      this.#inserts.set(rows, insert);
    }
    return insert;
  }
}
