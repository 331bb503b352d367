import type { IndexedDocument } from './shard.ts';

/** Eight megabytes. Each preview looks up the words of the one before it again, and the common ones cost the most. */
const MAX_KEPT_POSTINGS = 2_000_000;
/** What keeping a token weighs beside its postings, so that very many rare ones are bounded too. */
const TOKEN_OVERHEAD = 50;

/** Turns one shard's row ids, which have gaps, into passage numbers, which have none. It holds until the shard changes. */
export class Numbering {
  /** Those that have passages, by id. */
  readonly documents: readonly IndexedDocument[];
  readonly passageCount: number;
  readonly #ids: Float64Array;
  /** By document: the number after that of its last passage. */
  readonly #ends: Uint32Array;
  readonly #rowsOf: (token: string) => readonly number[];
  readonly #kept = new Map<string, Uint32Array>();
  #weight = 0;

  constructor(byId: Iterable<IndexedDocument>, rowsOf: (token: string) => readonly number[]) {
    this.documents = [...byId].filter(({ lengths }) => lengths.length > 0);
    this.#ids = Float64Array.from(this.documents, ({ id }) => id);
    this.#ends = new Uint32Array(this.documents.length);
    let end = 0;
    for (const [at, { lengths }] of this.documents.entries()) {
      end += lengths.length;
      this.#ends[at] = end;
    }
    this.passageCount = end;
    this.#rowsOf = rowsOf;
  }

  lookUp(token: string): Uint32Array {
    const kept = this.#kept.get(token);
    if (kept) return kept;
    const passages = this.#number(this.#rowsOf(token));
    if (this.#weight > MAX_KEPT_POSTINGS) {
      this.#kept.clear();
      this.#weight = 0;
    }
    this.#kept.set(token, passages);
    this.#weight += passages.length + TOKEN_OVERHEAD;
    return passages;
  }

  #number(rows: readonly number[]): Uint32Array {
    const passages = new Uint32Array(rows.length);
    let count = 0;
    let at = 0;
    for (const row of rows) {
      at = firstAbove(this.#ids, row, at);
      if (at === this.#ids.length) break;
      const passage = (this.#ends[at] ?? 0) - ((this.#ids[at] ?? 0) - row);
      // Otherwise the row is another window's, and not yet known here.
      if (passage >= (at > 0 ? (this.#ends[at - 1] ?? 0) : 0)) passages[count++] = passage;
    }
    return passages.subarray(0, count);
  }
}

/** The place of the first id, from `from` on, that is above the row's. It is mostly near. */
function firstAbove(ids: Float64Array, row: number, from: number): number {
  let at = from;
  for (let step = 1; step > 0; ) {
    if (at + step > ids.length || (ids[at + step - 1] ?? 0) > row) step >>= 1;
    else {
      at += step;
      step *= 2;
    }
  }
  return at;
}
