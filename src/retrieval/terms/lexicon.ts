import { FIRST_HASH, HashTable, nextCheck, nextHash } from './hash-table.ts';
import { termsOfWord } from './word.ts';

/** About the vocabulary of 30 MB of source, in some 20 MB. Text full of ids would otherwise grow it without end. */
const MAX_ENTRIES = 250_000;
/** A sentence of Chinese is one word here, with a term for each of its characters and pairs. */
const MAX_LISTED = 2_000_000;
const FIRST_CAPACITY = 4096;

/** Numbers terms from 1, and remembers each word's: text repeats its words, and splitting and stemming are slow. */
export class Lexicon {
  /** Lists of term numbers, each led by its length. */
  lists: Int32Array = new Int32Array(FIRST_CAPACITY);
  #listsEnd = 1;
  readonly #words = new HashTable();
  readonly #terms = new HashTable();
  /** The terms as UTF-8, and where each ends. */
  #bytes = Buffer.alloc(FIRST_CAPACITY);
  #ends: Int32Array = new Int32Array(FIRST_CAPACITY);

  get size(): number {
    return this.#terms.size;
  }

  get isFull(): boolean {
    return Math.max(this.#words.size, this.size) >= MAX_ENTRIES || this.#listsEnd >= MAX_LISTED;
  }

  /** Where the list of a word's terms starts in `lists`. The word is given as UTF-8, with the two hashes of that. */
  listOf(text: Buffer, start: number, end: number, hash: number, check: number): number {
    return this.#words.get(hash, check) || this.#learn(text.toString('utf8', start, end), hash, check);
  }

  termOf(number: number): string {
    return this.#bytes.toString('utf8', this.#ends[number - 1], this.#ends[number]);
  }

  /** Copies a term's UTF-8, and returns the offset after it. */
  copyTerm(number: number, target: Uint8Array, offset: number): number {
    const bytes = this.#bytes;
    const end = this.#ends[number] ?? 0;
    let to = offset;
    for (let from = this.#ends[number - 1] ?? 0; from < end; from++) target[to++] = bytes[from] ?? 0;
    return to;
  }

  #learn(word: string, hash: number, check: number): number {
    const terms = termsOfWord(word);
    const list = this.#listsEnd;
    this.lists = withRoom(this.lists, list + terms.length + 1);
    this.lists[this.#listsEnd++] = terms.length;
    for (const term of terms) this.lists[this.#listsEnd++] = this.numberOf(term);
    this.#words.add(hash, check, list);
    return list;
  }

  numberOf(term: string): number {
    let hash = FIRST_HASH;
    let check = 0;
    for (let at = 0; at < term.length; at++) {
      hash = nextHash(hash, term.charCodeAt(at));
      check = nextCheck(check, term.charCodeAt(at));
    }
    const known = this.#terms.get(hash, check);
    if (known) return known;
    const number = this.size + 1;
    const start = this.#ends[number - 1] ?? 0;
    if (start + term.length * 3 > this.#bytes.length)
      this.#bytes = Buffer.concat([this.#bytes], this.#bytes.length * 2);
    this.#ends = withRoom(this.#ends, number + 1);
    this.#ends[number] = start + this.#bytes.write(term, start);
    this.#terms.add(hash, check, number);
    return number;
  }
}

export function withRoom(numbers: Int32Array, length: number): Int32Array {
  if (length <= numbers.length) return numbers;
  const larger = new Int32Array(length * 2);
  larger.set(numbers);
  return larger;
}
