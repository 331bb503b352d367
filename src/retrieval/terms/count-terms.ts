import { FIRST_HASH, nextCheck, nextHash } from './hash-table.ts';
import { Lexicon, withRoom } from './lexicon.ts';

/** Many times the longest passage with its header. It also bounds what one text can add to the lexicon. */
const MAX_TEXT_BYTES = 32_768;
/** Normalising can turn one character into several, and an ideograph has two terms. */
const MAX_DISTINCT_TERMS = MAX_TEXT_BYTES * 2;

/** Any byte beyond ASCII may be part of a letter. `termsOfWord` cuts such words further. */
const IN_WORD = Uint8Array.from({ length: 256 }, (_, byte) =>
  Number(byte > 127 || /\w/.test(String.fromCharCode(byte))),
);

/** The distinct terms of the text last counted. This is the inner loop of indexing, so a known word allocates nothing. */
class TermCounts {
  lexicon = new Lexicon();
  /** The first `size` entries are the terms' numbers in the lexicon, in the order met. */
  readonly numbers = new Int32Array(MAX_DISTINCT_TERMS);
  size = 0;
  /** All terms, with their repeats. */
  total = 0;
  /** By term number. */
  counts: Int32Array = new Int32Array(0);
  readonly #text = Buffer.alloc(MAX_TEXT_BYTES + 1);

  count(text: string): void {
    for (let index = 0; index < this.size; index++) this.counts[this.numbers[index] ?? 0] = 0;
    this.size = 0;
    this.total = 0;
    if (this.lexicon.isFull) this.lexicon = new Lexicon();
    const bytes = this.#text;
    const end = bytes.write(text, 0, MAX_TEXT_BYTES);
    bytes[end] = 0;
    for (let at = 0; at < end; at++) {
      let byte = bytes[at] ?? 0;
      if (IN_WORD[byte] === 0) continue;
      const start = at;
      let hash = FIRST_HASH;
      let check = 0;
      do {
        hash = nextHash(hash, byte);
        check = nextCheck(check, byte);
        byte = bytes[++at] ?? 0;
      } while (IN_WORD[byte] === 1);
      this.#add(this.lexicon.listOf(bytes, start, at, hash, check));
    }
  }

  of(term: string): number {
    return this.counts[this.lexicon.numberOf(term)] ?? 0;
  }

  #add(list: number): void {
    const { lists } = this.lexicon;
    const last = list + (lists[list] ?? 0);
    this.total += last - list;
    for (let at = list + 1; at <= last; at++) {
      const number = lists[at] ?? 0;
      if (number >= this.counts.length) this.counts = withRoom(this.counts, number + 1);
      const count = this.counts[number] ?? 0;
      this.counts[number] = count + 1;
      if (count === 0) this.numbers[this.size++] = number;
    }
  }
}

let shared: TermCounts | undefined;

/** The result is reused, and so is valid until the next call. */
export function countTerms(text: string): TermCounts {
  shared ??= new TermCounts();
  shared.count(text);
  return shared;
}

/** The distinct terms of a text, in the order met. */
export function termsOf(text: string): string[] {
  const { lexicon, numbers, size } = countTerms(text);
  return Array.from(numbers.subarray(0, size), (number) => lexicon.termOf(number));
}
