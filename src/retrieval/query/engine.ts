import { createHash } from 'node:crypto';
import { DatabaseSync, type SQLOutputValue } from 'node:sqlite';
import { asSentence } from '../../base/format.ts';
import { messageOf } from '../../base/log.ts';
import { isRefusal, type Refusal } from '../../documents/document.ts';
import { quoted } from '../../documents/tables/data-files.ts';
import { openData } from '../../documents/tables/open-data.ts';
import type { FileVersion, QueryResult, ResultValue } from '../../documents/tables/result.ts';
import type { Gate, Streamed } from '../../workspace/gate/gate.ts';
import { type Stored, store } from './load.ts';
import type { Page, QueryRequest } from './requests.ts';
import { allowed, hashOf, pageOf, withId } from './results.ts';
import { readStatement, type Statement } from './sql.ts';

interface Loaded extends Stored, FileVersion, Pick<Streamed, 'isExport'> {
  stamp: string | undefined;
  readonly notes: readonly string[];
}

type Named = Loaded & { readonly name: string };

/** Tables kept for later queries, beside those of the present one. */
const MAX_KEPT_TABLES = 8;
/** Beyond this, pages go to a temporary file, which has no name and is gone when the process is. */
const CACHE_KB = 64 * 1024;
const MAX_LISTED_COLUMNS = 100;

/** Runs read-only SQL on files. It keeps their rows while they do not change, and asks the gate again each time. */
export class Engine {
  readonly #database = new DatabaseSync('');
  /** By file and part, the most recently used last. */
  readonly #loaded = new Map<string, Loaded>();

  constructor() {
    this.#database.exec(`PRAGMA page_size = 16384; PRAGMA cache_size = -${CACHE_KB}`);
  }

  async query(gate: Gate, request: QueryRequest, onComputing: () => void): Promise<QueryResult | Refusal> {
    const statement = readStatement(request.sql);
    const tables: Named[] = [];
    for (const table of request.tables) {
      const loaded = allowed(await this.#load(gate, table.file, table.part), table);
      if (isRefusal(loaded)) return loaded;
      tables.push({ ...loaded, name: table.name });
    }
    this.#keepOnly(Math.max(MAX_KEPT_TABLES, tables.length));
    checkTruths(statement, tables);
    onComputing();
    const files = [...new Map(tables.map(({ file, path, hash }) => [file, { file, path, hash }])).values()];
    return withId({
      sql: statement.sql,
      title: files.length > 0 ? `Query of ${files.map(({ path }) => path).join(', ')}` : 'Query',
      ...this.#withViews(tables, () => this.#select(statement.sql, request.page)),
      files,
      notes: [...new Set(tables.flatMap((table) => notesOn(table, statement)))],
    });
  }

  async #load(gate: Gate, file: string, part: string): Promise<Loaded | Refusal> {
    const key = `${file}\0${part}`;
    const stamp = gate.stampOf(file);
    let loaded = this.#loaded.get(key);
    if (!loaded || stamp === undefined || stamp !== loaded.stamp) {
      const streamed = await gate.stream(file);
      if (isRefusal(streamed)) return streamed;
      // Only a file that is being edited has no stamp, and hashing it is far quicker than loading it.
      const mayBeSame = stamp === undefined || loaded?.stamp === undefined;
      if (!loaded || !mayBeSame || loaded.hash !== hashOf(streamed.pieces())) {
        this.#drop(key);
        loaded = this.#store(streamed, part);
      }
      loaded.stamp = stamp;
    }
    this.#loaded.delete(key);
    this.#loaded.set(key, loaded);
    return loaded;
  }

  #store({ file, path, isExport, pieces, notes }: Streamed, part: string): Loaded {
    let hash = '';
    function* hashed(): Iterable<string> {
      const digest = createHash('sha256');
      for (const piece of pieces()) {
        yield piece;
        digest.update(piece);
      }
      hash = digest.digest('hex');
    }
    this.#database.exec('BEGIN');
    try {
      const table = openData(path, hashed).table(part);
      const stored = store(this.#database, table);
      this.#database.exec('COMMIT');
      return { ...stored, file, path, hash, isExport, stamp: undefined, notes: [...notes(), ...table.notes()] };
    } catch (error) {
      if (this.#database.isTransaction) this.#database.exec('ROLLBACK');
      throw new Error(`${path} cannot be read as a table. ${asSentence(messageOf(error))}`);
    }
  }

  #keepOnly(count: number): void {
    for (const key of [...this.#loaded.keys()].slice(0, -count)) this.#drop(key);
  }

  #drop(key: string): void {
    const loaded = this.#loaded.get(key);
    if (loaded) this.#database.exec(`DROP TABLE ${loaded.storedAs}`);
    this.#loaded.delete(key);
  }

  /** The views last for one query, so the rows that another conversation loaded have no name in this one. */
  #withViews<T>(tables: readonly Named[], work: () => T): T {
    const views = tables.map(({ name, select }) => `CREATE VIEW IF NOT EXISTS ${quoted(name)} AS ${select};`);
    this.#database.exec(`${views.join('')} PRAGMA query_only = ON`);
    try {
      return work();
    } catch (error) {
      throw new Error(explained(messageOf(error), tables));
    } finally {
      const drops = tables.map(({ name }) => `DROP VIEW IF EXISTS ${quoted(name)};`);
      this.#database.exec(`PRAGMA query_only = OFF; ${drops.join('')}`);
    }
  }

  #select(sql: string, page: Page): Pick<QueryResult, 'columns' | 'rows' | 'total'> {
    const select = this.#database.prepare(sql);
    select.setReadBigInts(true);
    select.setReturnArrays(true);
    const names = select.columns().map(({ name }) => name);
    const textual = new Set<number>();
    const numeric = new Set<number>();
    function* values(): Generator<ResultValue[]> {
      for (const row of select.iterate() as Iterable<unknown> as Iterable<SQLOutputValue[]>) {
        yield row.map((value, at) => {
          if (value !== null) (typeof value === 'number' || typeof value === 'bigint' ? numeric : textual).add(at);
          return plain(value);
        });
      }
    }
    const iterator = values();
    const { rows, isAll } = pageOf(iterator, page);
    iterator.return(undefined);
    // SQLite counts the rest many times faster than it could hand them over.
    const total = isAll ? rows.length : Number(this.#database.prepare(`SELECT count(*) AS n FROM (${sql})`).get()?.n);
    const typeOf = (at: number): 'number' | 'text' => (numeric.has(at) && !textual.has(at) ? 'number' : 'text');
    return { columns: names.map((name, at) => ({ name, type: typeOf(at) })), rows, total };
  }
}

/** As JSON can hold it. */
function plain(value: SQLOutputValue): ResultValue {
  if (typeof value === 'bigint') return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
  if (typeof value === 'number') return Number.isFinite(value) ? value : String(value);
  return value instanceof Uint8Array ? Buffer.from(value).toString('hex') : value;
}

/** SQLite would find no such row, and the answer would be a confident zero. */
function checkTruths(statement: Statement, tables: readonly Named[]): void {
  const columns = tables.flatMap((table) => table.columns);
  const named = columns.filter(({ name }) => statement.quotesTruthOf(name));
  if (named[0] && named.every(({ type }) => type === 'boolean'))
    throw new Error(`${quoted(named[0].name)} is boolean: compare it with true or false, without quotes.`);
}

function notesOn({ path, notes, columns }: Loaded, statement: Statement): string[] {
  const ofColumns = columns.flatMap(({ name, note }) =>
    note && statement.mentions(name) ? `${quoted(name)} ${note}` : [],
  );
  return [...notes, ...ofColumns].map((note) => `${path}: ${asSentence(note)}`);
}

function explained(message: string, tables: readonly Named[]): string {
  if (/readonly database|cannot modify/.test(message)) return 'Only SELECT can be run. Files are never changed.';
  const hint =
    /no such table/.test(message) && 'A table is a path in double quotes, as "runs.csv" or "shop.json#/orders".';
  const listed = tables.map(({ name, columns, notes }) => {
    const names = columns.slice(0, MAX_LISTED_COLUMNS).map((column) => `${quoted(column.name)} ${column.type}`);
    const more = columns.length > names.length ? `, and ${columns.length - names.length} more` : '';
    return [`The columns of ${quoted(name)} are: ${names.join(', ') || 'none'}${more}.`, ...notes.map(asSentence)].join(
      ' ',
    );
  });
  return [asSentence(message), hint, ...listed].filter(Boolean).join('\n');
}
