import { join } from 'node:path';
import type { RefusalKind } from '../../documents/document.ts';
import type { Structure } from '../../documents/syntax/structure.ts';
import type { Connection } from '../../storage/connection.ts';
import type { Analysis } from './analyse.ts';
import { openIndex } from './database.ts';
import { Numbering } from './numbering.ts';

/** About ten milliseconds of merging. */
const MERGE_PAGES = 200;

interface Stamped {
  /** Relative to the root. */
  readonly path: string;
  readonly bytes: number;
  readonly modifiedAt: number;
  /** Set when reading showed the file to be binary or generated. It then has no passages. */
  readonly refused?: RefusalKind | null;
  readonly reason?: string | null;
}

export interface NewDocument extends Stamped, Analysis {
  readonly file: string;
}

export interface IndexedDocument extends Omit<NewDocument, 'rows' | 'structure'> {
  /** Its structure is stored, and its passages follow that. */
  readonly isParsed: boolean;
  /** Its passages have the row ids just below it. Postings store the gaps between those, so they are kept close. */
  readonly id: number;
  /** The sum of `lengths`. */
  readonly length: number;
}

interface Row extends Stamped, Pick<IndexedDocument, 'id' | 'checksum' | 'characters' | 'names'> {
  readonly isParsed: number;
  readonly lengths: Uint8Array | null;
}

/** The index of one root, in one SQLite file that several windows may use at once. */
export class Shard {
  readonly #folder: string;
  readonly #connection: Connection;
  readonly #byFile = new Map<string, IndexedDocument>();
  /** Worked out by the first search after a change. */
  #numbering: Numbering | undefined;
  #lastId = 0;
  #dataVersion: number | undefined;

  constructor(databaseFile: string, folder: string) {
    this.#folder = folder;
    this.#connection = openIndex(databaseFile);
  }

  get(file: string): IndexedDocument | undefined {
    return this.#byFile.get(file);
  }

  files(): Iterable<string> {
    return this.#byFile.keys();
  }

  structureOf({ id }: IndexedDocument): Structure | undefined {
    const row = this.#connection.get<{ json: string }>('SELECT json FROM structures WHERE document = ?', id);
    return row && JSON.parse(row.json);
  }

  /** Takes in what other windows wrote. Returns whether they removed any documents. */
  refresh(): boolean {
    const version = this.#connection.get<{ data_version: number }>('PRAGMA data_version')?.data_version;
    if (version === this.#dataVersion) return false;
    for (const row of this.#connection.all<Row>('SELECT * FROM documents WHERE id > ? ORDER BY id', this.#lastId)) {
      const lengths = new Uint16Array(row.lengths?.slice().buffer ?? new ArrayBuffer(0));
      this.#remember(row.id, { ...row, lengths, file: join(this.#folder, row.path) }, row.isParsed === 1);
    }
    const stored = new Set(this.#numbers('SELECT json_group_array(id) AS list FROM documents'));
    const removed = [...this.#byFile.values()].filter(({ id }) => !stored.has(id)).map(({ file }) => file);
    for (const file of removed) this.#forget(file);
    this.#dataVersion = version;
    return removed.length > 0;
  }

  /** Replaces and removes documents in one transaction. Returns what `refresh` does. */
  write(documents: readonly NewDocument[], removed: readonly string[]): boolean {
    const connection = this.#connection;
    const added: [number, NewDocument][] = [];
    const lost = connection.transaction(() => {
      const removedElsewhere = this.refresh();
      const changed = documents.filter((document) => !isSame(this.get(document.file), document));
      // FTS5 starts a new segment whenever row ids go down, so all deleting comes first.
      for (const file of [...removed, ...changed.map((document) => document.file)]) this.#delete(file);
      let lastId =
        connection.get<{ seq: number }>("SELECT seq FROM sqlite_sequence WHERE name = 'documents'")?.seq ?? 0;
      for (const document of changed) {
        lastId += document.rows.length + 1;
        this.#insertDocument(lastId, document);
        added.push([lastId, document]);
      }
      const insert = connection.prepare('INSERT INTO passages (rowid, tokens) VALUES (CAST(? AS INTEGER), ?)');
      for (const [id, { rows }] of added) {
        for (const [ordinal, tokens] of rows.entries()) insert.run(id - rows.length + ordinal, tokens);
      }
      return removedElsewhere;
    });
    for (const file of removed) this.#forget(file);
    for (const [id, document] of added) this.#remember(id, document, document.structure !== undefined);
    return lost;
  }

  /** Does a slice of merging every segment into one, which halves the time of a look-up. Returns whether more is left. */
  merge(first: boolean): boolean {
    const changes = (): number =>
      this.#connection.get<{ count: number }>('SELECT total_changes() AS count')?.count ?? 0;
    const before = changes();
    this.#connection.exec(
      `INSERT INTO passages (passages, rank) VALUES ('merge', ${first ? -MERGE_PAGES : MERGE_PAGES})`,
    );
    return changes() - before > 1;
  }

  clear(): void {
    this.#connection.transaction(() =>
      this.#connection.exec(
        `DELETE FROM documents; DELETE FROM structures; INSERT INTO passages (passages) VALUES ('delete-all')`,
      ),
    );
    for (const file of [...this.files()]) this.#forget(file);
  }

  numbering(): Numbering {
    // A map keeps the order of insertion, and ids only grow.
    this.#numbering ??= new Numbering(this.#byFile.values(), (token) =>
      // One row of JSON crosses from SQLite several times faster than a row for each passage.
      this.#numbers('SELECT json_group_array(rowid) AS list FROM passages(?)', `"${token}"`),
    );
    return this.#numbering;
  }

  close(): void {
    this.#connection.close();
  }

  #numbers(sql: string, ...values: string[]): number[] {
    return JSON.parse(this.#connection.get<{ list: string }>(sql, ...values)?.list ?? '[]');
  }

  #insertDocument(
    id: number,
    { path, bytes, modifiedAt, checksum, characters, lengths, refused, reason, names, structure }: NewDocument,
  ): void {
    this.#connection
      .prepare('INSERT INTO documents VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)')
      .run(
        id,
        path,
        bytes,
        modifiedAt,
        checksum,
        characters,
        lengths,
        refused ?? null,
        reason ?? null,
        names,
        structure ? 1 : 0,
      );
    if (structure) this.#connection.run('INSERT INTO structures VALUES (?, ?)', id, JSON.stringify(structure));
  }

  #delete(file: string): void {
    const document = this.get(file);
    if (!document) return;
    this.#connection.run('DELETE FROM documents WHERE id = ?', document.id);
    if (document.isParsed) this.#connection.run('DELETE FROM structures WHERE document = ?', document.id);
    const remove = this.#connection.prepare('DELETE FROM passages WHERE rowid = CAST(? AS INTEGER)');
    for (let row = document.id - document.lengths.length; row < document.id; row++) remove.run(row);
  }

  #remember(id: number, source: Omit<NewDocument, 'rows'>, isParsed: boolean): void {
    const { file, path, bytes, modifiedAt, checksum, characters, lengths, refused, reason, names } = source;
    const length = lengths.reduce((sum, terms) => sum + terms, 0);
    const stamp = { file, path, bytes, modifiedAt, refused, reason };
    const document = { id, ...stamp, checksum, characters, lengths, length, names, isParsed };
    this.#forget(file);
    this.#byFile.set(file, document);
    this.#numbering = undefined;
    this.#lastId = id;
  }

  #forget(file: string): void {
    if (this.#byFile.delete(file)) this.#numbering = undefined;
  }
}

function isSame(
  indexed: IndexedDocument | undefined,
  { bytes, modifiedAt, checksum, structure }: NewDocument,
): boolean {
  if (structure && !indexed?.isParsed) return false;
  return indexed?.checksum === checksum && indexed.bytes === bytes && indexed.modifiedAt === modifiedAt;
}
