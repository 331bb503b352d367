import { DatabaseSync, type SQLInputValue, type StatementSync } from 'node:sqlite';

/** Another window's write takes milliseconds; a wait this long means that something is stuck. */
const BUSY_TIMEOUT_MS = 5000;

/** One open SQLite database, with its statements prepared once. Callers state the type of the rows they select. */
export class Connection {
  readonly #database: DatabaseSync;
  readonly #statements = new Map<string, StatementSync>();
  #inTransaction = false;

  constructor(file: string, { readOnly = false } = {}) {
    this.#database = new DatabaseSync(file, { readOnly });
    this.#database.exec(`PRAGMA busy_timeout = ${BUSY_TIMEOUT_MS}`);
  }

  exec(sql: string): void {
    this.#database.exec(sql);
  }

  prepare(sql: string): StatementSync {
    let statement = this.#statements.get(sql);
    if (!statement) {
      statement = this.#database.prepare(sql);
      this.#statements.set(sql, statement);
    }
    return statement;
  }

  /** Returns the number of rows changed. */
  run(sql: string, ...values: SQLInputValue[]): number {
    return Number(this.prepare(sql).run(...values).changes);
  }

  get<Row>(sql: string, ...values: SQLInputValue[]): Row | undefined {
    return this.prepare(sql).get(...values) as Row | undefined;
  }

  all<Row>(sql: string, ...values: SQLInputValue[]): Row[] {
    return this.prepare(sql).all(...values) as Row[];
  }

  /** Takes the write lock at once, so that two windows queue rather than fail. A nested call joins the outer one. */
  transaction<T>(work: () => T): T {
    if (this.#inTransaction) return work();
    this.exec('BEGIN IMMEDIATE');
    this.#inTransaction = true;
    try {
      const result = work();
      this.exec('COMMIT');
      return result;
    } catch (error) {
      // SQLite rolls back by itself on some errors, such as a full disk.
      if (this.#database.isTransaction) this.exec('ROLLBACK');
      throw error;
    } finally {
      this.#inTransaction = false;
    }
  }

  /** Reads that see one state of the file, whatever other windows write meanwhile. */
  snapshot<T>(work: () => T): T {
    this.exec('BEGIN');
    try {
      return work();
    } finally {
      // After an error that ended the transaction, a second one would hide the cause.
      if (this.#database.isTransaction) this.exec('ROLLBACK');
    }
  }

  close(): void {
    if (this.#database.isOpen) this.#database.close();
  }
}

export type Fault = 'damaged' | 'unwritable' | 'busy';

/** By SQLite's primary result code. */
const FAULTS: Readonly<Record<number, Fault>> = {
  3: 'unwritable', // PERM
  5: 'busy',
  8: 'unwritable', // READONLY
  10: 'unwritable', // IOERR
  11: 'damaged', // CORRUPT
  13: 'unwritable', // FULL
  14: 'unwritable', // CANTOPEN
  26: 'damaged', // NOTADB
};

/** What is wrong with the file, or `undefined` when the error is not about the file. */
export function faultOf(error: unknown): Fault | undefined {
  const code = (error as { errcode?: unknown } | undefined)?.errcode;
  return typeof code === 'number' ? FAULTS[code & 0xff] : undefined;
}
