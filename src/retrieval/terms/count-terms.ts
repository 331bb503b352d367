import { termsOfWord } from './word.ts';

/** A term and how often the text just counted holds it. Valid until the next count. */
export interface Tally {
  readonly term: string;
  count: number;
}

interface KnownWord {
  readonly word: string;
  readonly tallies: readonly Tally[];
}

/** Text repeats its words, so splitting and stemming are remembered. A word that collides takes over the slot. */
const SLOTS = 1 << 17;
/** Bounds the memory on text that never repeats itself, such as a log full of ids. */
const MAX_TALLIES = 200_000;

const UNKNOWN = 0;
const IN_WORD = 1;
const BETWEEN_WORDS = 2;
const kinds = new Uint8Array(0x10000);

let knownWords: (KnownWord | undefined)[] = [];
let tallies = new Map<string, Tally>();
let counted: Tally[] = [];

/** The distinct terms of a text. This is the inner loop of indexing: it allocates nothing for a known word. */
export function countTerms(text: string): readonly Readonly<Tally>[] {
  for (const tally of counted) tally.count = 0;
  counted = [];
  if (knownWords.length === 0 || tallies.size > MAX_TALLIES) {
    knownWords = new Array(SLOTS).fill(undefined);
    tallies = new Map();
  }
  let start = 0;
  let hash = 0;
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    if ((kinds[code] || learnKind(code)) === IN_WORD) {
      hash = (Math.imul(hash, 31) + code) | 0;
      continue;
    }
    if (index > start) countWord(text, start, index, hash);
    start = index + 1;
    hash = 0;
  }
  if (text.length > start) countWord(text, start, text.length, hash);
  return counted;
}

export function termsOf(text: string): string[] {
  return countTerms(text).map(({ term }) => term);
}

function learnKind(code: number): number {
  // Half a surrogate pair may be an ideograph or an emoji; `termsOfWord` tells them apart.
  kinds[code] = /[\p{L}\p{N}\p{M}\p{Cs}_]/u.test(String.fromCharCode(code)) ? IN_WORD : BETWEEN_WORDS;
  return kinds[code] ?? UNKNOWN;
}

function countWord(text: string, start: number, end: number, hash: number): void {
  const slot = (hash ^ (hash >>> 15)) & (SLOTS - 1);
  let known = knownWords[slot];
  if (known === undefined || !isAt(known.word, text, start, end)) {
    const word = detached(text.slice(start, end));
    known = { word, tallies: termsOfWord(word).map(tallyOf) };
    knownWords[slot] = known;
  }
  for (const tally of known.tallies) if (tally.count++ === 0) counted.push(tally);
}

function isAt(word: string, text: string, start: number, end: number): boolean {
  if (word.length !== end - start) return false;
  for (let index = 0; index < word.length; index++) {
    if (word.charCodeAt(index) !== text.charCodeAt(start + index)) return false;
  }
  return true;
}

/** A slice keeps its whole document alive; joining it to another string makes V8 copy it. */
function detached(slice: string): string {
  return ` ${slice}`.slice(1);
}

function tallyOf(term: string): Tally {
  let tally = tallies.get(term);
  if (!tally) {
    tally = { term, count: 0 };
    tallies.set(term, tally);
  }
  return tally;
}
