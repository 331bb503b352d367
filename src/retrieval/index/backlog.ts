import { isRefusal, type Refusal, type Root } from '../../documents/document.ts';
import { needsReader } from '../../documents/readers/reader.ts';
import { faultOf } from '../../storage/connection.ts';
import type { FileEntry, FolderMark, Gate } from '../../workspace/gate/gate.ts';
import { isInside, relativeTo, rootOf } from '../../workspace/paths.ts';
import { analyse } from './analyse.ts';
import type { Catalog } from './catalog.ts';
import type { NewDocument } from './shard.ts';
import type { TermIndex } from './term-index.ts';

/** Each write makes a segment that every later query must visit, and holds the thread for some 50 ms at this size. */
const BATCH_CHARACTERS = 3_000_000;
const BATCH_MS = 2000;
const NO_TEXT = { checksum: 0, characters: 0, rows: [], lengths: new Uint16Array(0), names: '' };

/** What one set of settings is served from. */
export interface IndexParts {
  readonly roots: readonly Root[];
  readonly gate: Gate;
  readonly catalog: Catalog;
  readonly index: TermIndex;
}

/** A step of work ends with a promise when the next must wait for it. */
type Steps<Result = void> = Generator<unknown, Result>;

/** A shallow scan of a folder enters only those of its folders that are new. */
type Depth = 'deep' | 'shallow';

/** The work that brings the catalog and the index in line with the disk, in steps short enough to pause between. */
export class Backlog {
  /** The catalog lacks files that are on disk. */
  walking = true;
  /** Files that were read and analysed. */
  analysed = 0;
  /** Each folder that was walked, as it was then. */
  readonly marks = new Map<string, FolderMark>();
  readonly #parts: IndexParts;
  /** Files and folders to look at; `undefined` is every root. */
  readonly #scans = new Map<string | undefined, Depth>();
  readonly #stale = new Set<string>();
  readonly #gone = new Set<string>();

  constructor(parts: IndexParts) {
    this.#parts = parts;
  }

  get staleCount(): number {
    return this.#stale.size;
  }

  get isEmpty(): boolean {
    return this.#scans.size + this.#stale.size + this.#gone.size === 0;
  }

  addScan(start: string | undefined, depth: Depth = 'deep'): void {
    if (this.#scans.get(start) !== 'deep') this.#scans.set(start, depth);
  }

  clear(): void {
    for (const work of [this.#scans, this.#stale, this.#gone]) work.clear();
  }

  /** Enters a file in the catalog, and queues it unless the index holds this very version. */
  note(found: FileEntry | Refusal, changed = false): void {
    const { catalog, index } = this.#parts;
    const { file, path } = found;
    const indexed = index.get(file);
    if (isRefusal(found)) {
      catalog.set(found);
      if (indexed) this.#gone.add(file);
      return;
    }
    this.#gone.delete(file);
    const current = !changed && indexed?.bytes === found.bytes && indexed.modifiedAt === found.modifiedAt;
    catalog.set(
      current && indexed.refused ? { file, path, refused: indexed.refused, reason: indexed.reason ?? '' } : found,
    );
    if (!current) this.#stale.add(file);
  }

  /** Queues what the index has lost. */
  recheck(): void {
    for (const entry of [...this.#parts.catalog.entries.values()]) this.note(entry);
  }

  *steps(): Steps {
    while (!this.isEmpty) {
      for (const [start, depth] of this.#scans) {
        this.#scans.delete(start);
        // A scan before it may have found that its folder is ignored by now.
        if (start === undefined || !this.#parts.catalog.isInIgnoredFolder(start)) yield* this.#scan(start, depth);
        else this.marks.delete(start);
      }
      try {
        yield* this.#indexBatch();
      } catch (error) {
        // Another window is writing. The files stay queued, and it may well have done them by the next try.
        if (faultOf(error) !== 'busy') throw error;
        yield;
      }
      if (this.#parts.index.takeLoss()) this.recheck();
    }
  }

  *#scan(start: string | undefined, depth: Depth): Generator<void> {
    const { gate, catalog, index } = this.#parts;
    if (start === undefined) this.marks.clear();
    else if (this.marks.delete(start) && depth === 'deep') {
      for (const folder of this.marks.keys()) if (isInside(start, folder)) this.marks.delete(folder);
    }
    const seen = new Set<string>();
    const spared = new Set<string>();
    const enters = (folder: string): boolean => {
      if (depth === 'shallow' && this.marks.has(folder)) spared.add(folder);
      return !spared.has(folder);
    };
    for (const found of gate.walk(start, { enters, entered: (mark) => this.marks.set(mark.folder, mark) })) {
      seen.add(found.file);
      // A save within one tick of the clock leaves the size and time as they were, so the watcher's word counts.
      this.note(found, found.file === start);
      yield;
    }
    const known =
      start === undefined
        ? [...catalog.entries.keys(), ...catalog.skipped.keys(), ...index.files()]
        : catalog.filesAt(start, spared);
    for (const file of known) if (!seen.has(file)) this.#drop(file);
    if (start === undefined) this.walking = false;
  }

  #drop(file: string): void {
    this.#parts.catalog.delete(file);
    this.#gone.add(file);
  }

  *#indexBatch(): Steps {
    const batch: NewDocument[] = [];
    const startedAt = performance.now();
    let characters = 0;
    for (const file of this.#stale) {
      const document = yield* this.#prepare(file);
      if (document) batch.push(document);
      else this.#stale.delete(file);
      characters += document?.characters ?? 0;
      // Extracting is slow, and what has been read so far should be searchable meanwhile.
      if (characters >= BATCH_CHARACTERS || (needsReader(file) && performance.now() - startedAt > BATCH_MS)) break;
      yield;
    }
    this.#parts.index.write(batch, [...this.#gone]);
    this.#gone.clear();
    for (const { file, bytes, modifiedAt } of batch) {
      const entry = this.#parts.catalog.entries.get(file);
      if (!entry || (entry.bytes === bytes && entry.modifiedAt === modifiedAt)) this.#stale.delete(file);
    }
    yield;
  }

  *#prepare(file: string): Steps<NewDocument | undefined> {
    const { gate, catalog, roots } = this.#parts;
    const entry = catalog.entries.get(file);
    if (!entry) return undefined;
    const stamp = { file, path: pathInRoot(roots, file), bytes: entry.bytes, modifiedAt: entry.modifiedAt };
    const text = yield* awaited(gate.readForIndex(entry));
    this.analysed++;
    if (typeof text === 'string') return { ...stamp, ...(yield* analyse(stamp.path, text)) };
    this.note(text);
    // Permissions can change while the size and time do not, so only a verdict on the content is kept.
    if (text.refused === 'missing' || text.refused === 'unreadable') return undefined;
    this.#gone.delete(file);
    return { ...stamp, ...NO_TEXT, refused: text.refused, reason: text.reason };
  }
}

function* awaited<T>(value: T | Promise<T>): Steps<T> {
  if (!(value instanceof Promise)) return value;
  let result: T | undefined;
  yield value.then((resolved) => {
    result = resolved;
  });
  return result as T;
}

/** Unlike the cited path, it stays the same when roots are added or renamed. */
export function pathInRoot(roots: readonly Root[], file: string): string {
  return relativeTo(rootOf(roots, file)?.folder ?? '', file) ?? file;
}
