import { existsSync, mkdirSync, renameSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { messageOf } from '../log.ts';
import { Connection, faultOf } from './connection.ts';
import { type Migrations, migrate, NewerFormatError, refuseNewerFormat } from './migrations.ts';

export interface StoreOptions {
  readonly file: string;
  /** What it holds, as a plural noun for messages: "conversations". */
  readonly holds: string;
  readonly migrations: Migrations;
  /** Tells the user about a problem with the file. */
  readonly report: (message: string) => void;
  /** Too large to copy into memory when the disk stops taking writes. Writes then throw, and reads go on. */
  readonly large?: boolean;
}

/** Switching to WAL ignores the busy timeout, so windows that create a store together must try again. */
const OPEN_ATTEMPTS = 50;
const OPEN_PAUSE_MS = 20;

/**
 * A file of user data, opened on first use and shared between windows. It always opens: a damaged file is set
 * aside, and when the file cannot be used the data lives in memory until the window closes.
 */
export class Store {
  readonly #options: StoreOptions;
  readonly #reported = new Set<string>();
  #connection: Connection | undefined;
  #inode: bigint | undefined;

  constructor(options: StoreOptions) {
    this.#options = options;
  }

  /** `work` runs a second time after the store recovers from a fault, so it must have no other effects. */
  read<T>(work: (connection: Connection) => T): T {
    const connection = this.#open();
    try {
      return work(connection);
    } catch (error) {
      if (this.#connection !== connection || !this.#recover(error)) throw error;
      return work(this.#open());
    }
  }

  /** Like `read`, in one transaction. */
  write<T>(work: (connection: Connection) => T): T {
    return this.read((connection) => connection.transaction(() => work(connection)));
  }

  close(): void {
    this.#connection?.close();
    this.#connection = undefined;
  }

  #open(): Connection {
    this.#connection ??= this.#openFileOrMemory();
    return this.#connection;
  }

  #openFileOrMemory(): Connection {
    const { file, holds } = this.#options;
    try {
      try {
        return this.#openFile();
      } catch (error) {
        if (faultOf(error) !== 'damaged') throw error;
        this.#setAside();
        return this.#openFile();
      }
    } catch (error) {
      if (!(error instanceof NewerFormatError)) return this.#continueInMemory(error);
      this.#report(
        `A newer Groundwork wrote ${file}: ${error.message}. It is untouched; update Groundwork to open it. ` +
          `Until then, new ${holds} last only until this window closes.`,
      );
      return this.#openMemory();
    }
  }

  #openFile(): Connection {
    const { file, migrations } = this.#options;
    mkdirSync(dirname(file), { recursive: true, mode: 0o700 });
    for (let attempt = 1; ; attempt++) {
      const connection = new Connection(file);
      this.#inode = inodeOf(file);
      try {
        refuseNewerFormat(connection, migrations);
        // Deleted text is overwritten rather than left in free pages, and free pages can be given back.
        connection.exec('PRAGMA secure_delete = ON; PRAGMA auto_vacuum = INCREMENTAL');
        connection.exec('PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL');
        migrate(connection, migrations);
        return connection;
      } catch (error) {
        connection.close();
        if (faultOf(error) !== 'busy' || attempt === OPEN_ATTEMPTS) throw error;
        Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, OPEN_PAUSE_MS);
      }
    }
  }

  #openMemory(): Connection {
    const connection = new Connection(':memory:');
    migrate(connection, this.#options.migrations);
    return connection;
  }

  #recover(error: unknown): boolean {
    const fault = faultOf(error);
    if (fault !== 'damaged' && fault !== 'unwritable') return false;
    if (fault === 'unwritable' && this.#options.large) {
      this.#report(`${this.#cannotSave(error)} New ${this.#options.holds} are not kept until that is mended.`);
      return false;
    }
    this.close();
    try {
      if (fault === 'unwritable') throw error;
      this.#setAside();
    } catch (cause) {
      this.#connection = this.#continueInMemory(cause);
    }
    return true;
  }

  #setAside(): void {
    const { file, holds } = this.#options;
    // Another window may have met the damage first, and the file at this path is then its healthy replacement.
    if (inodeOf(file) !== this.#inode) return;
    const aside = `${file}.damaged-${Date.now()}`;
    for (const suffix of ['-wal', '-shm', '']) {
      if (existsSync(file + suffix)) renameSync(file + suffix, aside + suffix);
    }
    this.#report(`The store of ${holds} was damaged. It is kept as ${aside}, and a new one was started.`);
  }

  #continueInMemory(error: unknown): Connection {
    const { file, holds, large } = this.#options;
    this.#report(`${this.#cannotSave(error)} New ${holds} last only until this window closes.`);
    const memory = this.#openMemory();
    if (!large && existsSync(file)) copyRows(file, memory);
    return memory;
  }

  #cannotSave(error: unknown): string {
    const { file, holds } = this.#options;
    return `Groundwork cannot save ${holds} in ${dirname(file)} (${messageOf(error)}). Check the folder's free space and permissions.`;
  }

  #report(message: string): void {
    if (this.#reported.has(message)) return;
    this.#reported.add(message);
    this.#options.report(message);
  }
}

function inodeOf(file: string): bigint | undefined {
  return statSync(file, { bigint: true, throwIfNoEntry: false })?.ino;
}

/** Copies what can still be read. The file keeps everything either way, so a failure here loses nothing. */
function copyRows(file: string, memory: Connection): void {
  try {
    memory.run('ATTACH ? AS disk', file);
  } catch {
    return;
  }
  try {
    const tables = memory.all<{ name: string }>(
      "SELECT name FROM main.sqlite_schema WHERE type = 'table' ORDER BY rowid",
    );
    for (const { name } of tables) memory.exec(`INSERT INTO main."${name}" SELECT * FROM disk."${name}"`);
  } catch {
    // The user has already been told that the store is unusable.
  } finally {
    memory.exec('DETACH disk');
  }
}
