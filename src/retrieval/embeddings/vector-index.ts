import { setImmediate as nextTurn } from 'node:timers/promises';
import { sha256 } from '../../base/hash.ts';
import { isRefusal } from '../../documents/document.ts';
import type { FileEntry } from '../../workspace/gate/gate.ts';
import type { Documents, Opened } from '../documents.ts';
import { type IndexParts, pathInRoot } from '../index/backlog.ts';
import type { EmbeddingScope, Estimate } from './plan.ts';
import type { VectorCache } from './vector-cache.ts';

/** Within every known server's limits, and little to lose when a request fails. */
const BATCH_SIZE = 64;
/** Passages that are looked up in the cache before other calls get a turn. */
const PASSAGES_PER_TURN = 500;

export interface Batch {
  /** By their keys in the cache. Empty when nothing is left to send. */
  readonly texts: ReadonlyMap<string, string>;
  readonly done: number;
  readonly total: number;
}

export interface Neighbour {
  readonly file: string;
  /** Of the document whose passage was embedded. */
  readonly hash: string;
  readonly ordinal: number;
  readonly similarity: number;
}

interface Embedded {
  readonly hash: string;
  /** Those of the document's first passages, in order. */
  readonly vectors: Int8Array[];
  /** Set once every passage has its vector. */
  entry?: FileEntry;
}

/** The vectors of the workspace's passages in one space. All text comes through the gate, so secrets are masked. */
export class VectorIndex {
  readonly space: string;
  readonly #parts: IndexParts;
  readonly #documents: Documents;
  readonly #cache: VectorCache;
  readonly #embedded = new Map<string, Embedded>();

  constructor(space: string, parts: IndexParts, documents: Documents, cache: VectorCache) {
    this.space = space;
    this.#parts = parts;
    this.#documents = documents;
    this.#cache = cache;
  }

  async nextBatch(scope: EmbeddingScope): Promise<Batch> {
    const entries = this.#entriesOf(scope);
    const texts = new Map<string, string>();
    for await (const { key, text } of this.#missing(entries)) {
      if (texts.set(key, text).size === BATCH_SIZE) break;
    }
    return { texts, done: entries.filter((entry) => this.#isDone(entry)).length, total: entries.length };
  }

  async estimate(scope: EmbeddingScope): Promise<Estimate> {
    const [files, keys] = [new Set<string>(), new Set<string>()];
    let characters = 0;
    for await (const { file, key, text } of this.#missing(this.#entriesOf(scope))) {
      if (!keys.has(key)) characters += text.length;
      files.add(file);
      keys.add(key);
    }
    return { files: files.size, passages: keys.size, characters };
  }

  nearest(query: Float32Array, admits: (file: string) => boolean, limit: number): Neighbour[] {
    const found: Neighbour[] = [];
    for (const [file, { hash, vectors }] of this.#embedded) {
      if (!this.#parts.catalog.entries.has(file)) this.#embedded.delete(file);
      if (!admits(file)) continue;
      for (const [ordinal, vector] of vectors.entries()) {
        const similarity = projection(query, vector);
        if (similarity > 0) found.push({ file, hash, ordinal, similarity });
      }
    }
    return found.sort((a, b) => b.similarity - a.similarity).slice(0, limit);
  }

  #entriesOf(scope: EmbeddingScope): FileEntry[] {
    const { catalog, index } = this.#parts;
    // A file that the indexer has not read yet may still prove to be generated.
    return catalog.entriesOf(scope).filter(({ file }) => index.get(file));
  }

  #isDone(entry: FileEntry): boolean {
    return this.#embedded.get(entry.file)?.entry === entry;
  }

  /** Takes in the vectors that the cache has, and yields the passages for which it has none. */
  async *#missing(entries: readonly FileEntry[]): AsyncGenerator<{ file: string; key: string; text: string }> {
    for (const entry of entries.filter((each) => !this.#isDone(each))) {
      const { file } = entry;
      const opened = await this.#documents.openParsed(file);
      // Text that is still being typed would be sent again and again. It is found by its words until it is saved.
      if (isRefusal(opened) || opened.document.unsaved) continue;
      const { hash } = opened.document;
      const known = this.#embedded.get(file);
      const embedded: Embedded = known?.hash === hash ? known : { hash, vectors: [] };
      this.#embedded.set(file, embedded);
      for (let ordinal = embedded.vectors.length; ordinal < opened.pieces().length; ordinal++) {
        const text = this.#textOf(opened, ordinal);
        const key = sha256(`${this.space}\n${text}`);
        const vector = this.#cache.get(key);
        if (!vector) yield { file, key, text };
        else if (ordinal === embedded.vectors.length) embedded.vectors.push(vector);
        if (ordinal % PASSAGES_PER_TURN === 0) await nextTurn();
      }
      if (embedded.vectors.length === opened.pieces().length) embedded.entry = entry;
    }
  }

  #textOf({ document, pieces }: Opened, ordinal: number): string {
    const { start, end, pointer, header } = pieces()[ordinal] ?? {};
    const place = pathInRoot(this.#parts.roots, document.file) + (pointer ? `#${pointer}` : '');
    return [place, header, document.text.slice(start, end)].filter(Boolean).join('\n');
  }
}

/** The cosine, but for the query's length, which is the same for all. Vectors of another size are not comparable. */
function projection(query: Float32Array, vector: Int8Array): number {
  if (query.length !== vector.length) return 0;
  let product = 0;
  let squares = 0;
  for (let at = 0; at < vector.length; at++) {
    const value = vector[at] ?? 0;
    product += value * (query[at] ?? 0);
    squares += value * value;
  }
  return product / Math.sqrt(squares || 1);
}
