import { type Log, messageOf } from '../../base/log.ts';
import type { Structure } from '../../documents/syntax/structure.ts';
import { faultOf } from '../../storage/connection.ts';
import type { RootSettings } from '../../workspace/gate/gate.ts';
import { rootOf } from '../../workspace/paths.ts';
import { IN_MEMORY, indexFileOf, removeCache } from './database.ts';
import type { Numbering } from './numbering.ts';
import { type PassageTable, type Postings, tableOf } from './passage-table.ts';
import { type IndexedDocument, type NewDocument, Shard } from './shard.ts';

interface Shelf extends RootSettings {
  shard: Shard;
  databaseFile: string;
  repairs: number;
}

/** A file that is damaged again and again lies on a disk that cannot be trusted. */
const MAX_REPAIRS = 3;

const NO_PASSAGES: Uint32Array = new Uint32Array();

/**
 * The index of the workspace: a shard on disk for each root, and one in memory for unsaved edits, which other windows
 * must not find. A shard that fails is replaced by an empty one.
 */
export class TermIndex {
  readonly #shelves: Shelf[];
  readonly #unsaved = new Shard(IN_MEMORY, '');
  readonly #log: Log;
  #lostDocuments = false;
  #numbered: { readonly numberings: readonly Numbering[]; readonly table: PassageTable } | undefined;

  constructor(roots: readonly RootSettings[], cacheFolder: string, log: Log) {
    this.#log = log;
    this.#shelves = roots.map((root) => {
      const databaseFile = indexFileOf(cacheFolder, root.folder, root.encoding);
      return { ...root, ...this.#open(databaseFile, root.folder, 0) };
    });
  }

  /** The saved text's entry. */
  get(file: string): IndexedDocument | undefined {
    return rootOf(this.#shelves, file)?.shard.get(file);
  }

  /** The entry that a search may find: that of the unsaved text, if there is any. */
  current(file: string): IndexedDocument | undefined {
    return this.#unsaved.get(file) ?? this.get(file);
  }

  /** Of the text with this checksum, saved or not, if that has been parsed. */
  structureOf(file: string, checksum: number): Structure | undefined {
    const fits = (indexed?: IndexedDocument): indexed is IndexedDocument =>
      indexed?.checksum === checksum && indexed.isParsed;
    const [unsaved, saved, shelf] = [this.#unsaved.get(file), this.get(file), rootOf(this.#shelves, file)];
    if (fits(unsaved)) return this.#unsaved.structureOf(unsaved);
    return shelf && fits(saved) ? this.#guarded(shelf, () => shelf.shard.structureOf(saved)) : undefined;
  }

  files(): string[] {
    return this.#shelves.flatMap(({ shard }) => [...shard.files()]);
  }

  /** Whether documents went missing since the last call, through damage or another window. */
  takeLoss(): boolean {
    const lost = this.#lostDocuments;
    this.#lostDocuments = false;
    return lost;
  }

  refresh(): void {
    for (const shelf of this.#shelves) {
      if (this.#guarded(shelf, () => shelf.shard.refresh())) this.#lostDocuments = true;
    }
  }

  /** Throws when another window holds the lock for too long. */
  write(documents: readonly NewDocument[], removed: readonly string[]): void {
    for (const shelf of this.#shelves) {
      const own = documents.filter(({ file }) => rootOf(this.#shelves, file) === shelf);
      const gone = removed.filter((file) => shelf.shard.get(file));
      if (own.length + gone.length === 0) continue;
      if (this.#guarded(shelf, () => shelf.shard.write(own, gone))) this.#lostDocuments = true;
    }
  }

  *merge(): Generator<void> {
    for (const shelf of this.#shelves) {
      for (let first = true; this.#guarded(shelf, () => shelf.shard.merge(first)); first = false) yield;
    }
  }

  setUnsaved(file: string, document: NewDocument | undefined): void {
    this.#unsaved.write(document ? [document] : [], document ? [] : [file]);
  }

  clear(): void {
    for (const shelf of this.#shelves) this.#guarded(shelf, () => shelf.shard.clear());
  }

  /** For one ranking, which must not outlast a write. The shards' passages are numbered one after the other. */
  postings(): Postings {
    const numberings = [...this.#shelves.map(({ shard }) => shard.numbering()), this.#unsaved.numbering()];
    if (!this.#numbered?.numberings.every((numbering, at) => numbering === numberings[at]))
      this.#numbered = { numberings, table: tableOf(numberings.flatMap(({ documents }) => documents)) };
    return { table: this.#numbered.table, lookUp: (token) => this.#lookUp(numberings, token) };
  }

  close(): void {
    for (const { shard } of this.#shelves) shard.close();
    this.#unsaved.close();
  }

  #lookUp(numberings: readonly Numbering[], token: string): Uint32Array {
    let found = NO_PASSAGES;
    let first = 0;
    for (const [at, numbering] of numberings.entries()) {
      const shelf = this.#shelves[at];
      // A shard that an earlier look-up found damaged has been closed.
      if (numbering.passageCount > 0 && (!shelf || shelf.shard.numbering() === numbering)) {
        const passages = shelf ? this.#guarded(shelf, () => numbering.lookUp(token)) : numbering.lookUp(token);
        if (passages) found = first === 0 ? passages : appended(found, passages, first);
      }
      first += numbering.passageCount;
    }
    return found;
  }

  #guarded<T>(shelf: Shelf, work: () => T): T | undefined {
    try {
      return work();
    } catch (error) {
      if (faultOf(error) === 'busy' || shelf.databaseFile === IN_MEMORY || !isSqliteError(error)) throw error;
      shelf.shard.close();
      Object.assign(shelf, this.#replace(shelf.databaseFile, shelf.folder, shelf.repairs, error));
      this.#lostDocuments = true;
      return undefined;
    }
  }

  #open(databaseFile: string, folder: string, repairs: number): Omit<Shelf, keyof RootSettings> {
    let shard: Shard | undefined;
    try {
      shard = new Shard(databaseFile, folder);
      shard.refresh();
      return { shard, databaseFile, repairs };
    } catch (error) {
      shard?.close();
      if (databaseFile === IN_MEMORY) throw error;
      // Two windows that create the file at the same moment can refuse each other without waiting.
      if (faultOf(error) === 'busy' && repairs < MAX_REPAIRS) return this.#open(databaseFile, folder, repairs + 1);
      return this.#replace(databaseFile, folder, repairs, error);
    }
  }

  #replace(databaseFile: string, folder: string, repairs: number, error: unknown): Omit<Shelf, keyof RootSettings> {
    // An error with no fault of its own, such as a missing table, also means that the file is not what was written.
    const damaged = isSqliteError(error) && (faultOf(error) ?? 'damaged') === 'damaged';
    if (damaged && repairs < MAX_REPAIRS && tryToRemove(databaseFile)) {
      this.#log.warn(`The index of ${folder} was damaged (${messageOf(error)}), and is being rebuilt.`);
      return this.#open(databaseFile, folder, repairs + 1);
    }
    this.#log.warn(`The index of ${folder} cannot be kept on disk (${messageOf(error)}), so it is kept in memory.`);
    return this.#open(IN_MEMORY, folder, repairs);
  }
}

function appended(earlier: Uint32Array, passages: Uint32Array, first: number): Uint32Array {
  const joined = new Uint32Array(earlier.length + passages.length);
  joined.set(earlier);
  joined.set(
    passages.map((passage) => passage + first),
    earlier.length,
  );
  return joined;
}

function isSqliteError(error: unknown): boolean {
  return (error as NodeJS.ErrnoException | undefined)?.code === 'ERR_SQLITE_ERROR';
}

/** Windows does not remove a file that another window has open. */
function tryToRemove(databaseFile: string): boolean {
  try {
    removeCache(databaseFile);
    return true;
  } catch {
    return false;
  }
}
