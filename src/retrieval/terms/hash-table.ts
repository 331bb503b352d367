/** A key's two hashes, and its value. */
const SLOT_SIZE = 3;
const FIRST_SLOTS = 1 << 12;

/** FNV-1a. Start from `FIRST_HASH`. */
export const FIRST_HASH = 0x811c9dc5 | 0;
export const nextHash = (hash: number, unit: number): number => Math.imul(hash ^ unit, 0x01000193);
/** An unrelated second hash. Start from 0. */
export const nextCheck = (check: number, unit: number): number =>
  Math.imul((check ^ (check >>> 13)) + unit, 0x5bd1e995);

/**
 * A map from words to positive integers that holds no strings: 64 bits of hash stand in for the word. A `Map` needs a
 * string for every look-up, and making and collecting those took half the time of indexing.
 */
export class HashTable {
  size = 0;
  #slots = new Int32Array(FIRST_SLOTS * SLOT_SIZE);
  #mask = FIRST_SLOTS - 1;

  /** 0 when the key is absent. */
  get(hash: number, check: number): number {
    return this.#slots[this.#find(hash, check) + 2] ?? 0;
  }

  /** The key must be absent. */
  add(hash: number, check: number, value: number): void {
    if (++this.size * 2 > this.#mask) this.#grow();
    this.#put(hash, check, value);
  }

  #find(hash: number, check: number): number {
    const slots = this.#slots;
    for (let slot = (hash ^ (hash >>> 15)) & this.#mask; ; slot = (slot + 1) & this.#mask) {
      const at = slot * SLOT_SIZE;
      if ((slots[at] === hash && slots[at + 1] === check) || slots[at + 2] === 0) return at;
    }
  }

  #put(hash: number, check: number, value: number): void {
    const at = this.#find(hash, check);
    this.#slots[at] = hash;
    this.#slots[at + 1] = check;
    this.#slots[at + 2] = value;
  }

  #grow(): void {
    const old = this.#slots;
    this.#slots = new Int32Array(old.length * 2);
    this.#mask = this.#mask * 2 + 1;
    for (let at = 0; at < old.length; at += SLOT_SIZE) {
      if (old[at + 2]) this.#put(old[at] ?? 0, old[at + 1] ?? 0, old[at + 2] ?? 0);
    }
  }
}
