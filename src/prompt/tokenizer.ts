import { countTokens as countWithO200k } from 'gpt-tokenizer/encoding/o200k_base';
import { LRUCache } from 'lru-cache';

/** A special token that a file spells out is ordinary text. */
const AS_TEXT = { disallowedSpecial: new Set<string>() };
/** Merging is quadratic in a word's length, so a longer run is counted in pieces, at about a token more for each. */
const MAX_RUN = 2000;
/** The blocks of a few prompts. While the user types, all but the question are counted from here. */
const CACHE_BYTES = 16 * 2 ** 20;
/** What the cache itself spends on an entry. */
const ENTRY_BYTES = 64;

const counts = new LRUCache<string, number>({
  maxSize: CACHE_BYTES,
  sizeCalculation: (_, text) => 2 * text.length + ENTRY_BYTES,
});

/** Counts with OpenAI's `o200k_base`. */
export function countTokens(text: string): number {
  const cached = counts.get(text);
  if (cached !== undefined) return cached;
  const tokens = pieces(text).reduce((sum, piece) => sum + countWithO200k(piece, AS_TEXT), 0);
  // A slice of a large document would keep all of it alive, so the key is a copy.
  counts.set(structuredClone(text), tokens);
  return tokens;
}

function pieces(text: string): string[] {
  const result: string[] = [];
  let start = 0;
  for (const run of text.matchAll(/\S+|\s+/g)) {
    const end = run.index + run[0].length;
    for (let cut = run.index + MAX_RUN; cut < end; cut += MAX_RUN) {
      result.push(text.slice(start, cut));
      start = cut;
    }
  }
  return [...result, text.slice(start)];
}
