/** The baseline that a careful engineer would write: Okapi BM25 with stems, split identifiers and no stop words. */
import { stemmer } from 'stemmer';
import { STOP_WORDS } from '../../../src/retrieval/ranking/vocabulary.ts';

/** The textbook's values. */
const K1 = 1.2;
const B = 0.75;

function termsOf(text: string): string[] {
  return (text.match(/\w+/g) ?? []).flatMap((word) => {
    const parts = (word.match(/[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+/g) ?? []).map((part) => part.toLowerCase());
    const stems = parts.filter((part) => !STOP_WORDS.has(part)).map((part) => stemmer(part));
    return parts.length > 1 ? [...stems, parts.join('')] : stems;
  });
}

/** Returns the search, which gives the places in `texts` of those that match, best first. */
export function indexWithBm25(texts: readonly string[]): (query: string) => number[] {
  const postings = new Map<string, Map<number, number>>();
  const lengths = texts.map((text, at) => {
    const terms = termsOf(text);
    for (const term of terms) {
      const counts = postings.get(term) ?? new Map();
      postings.set(term, counts.set(at, (counts.get(at) ?? 0) + 1));
    }
    return terms.length;
  });
  const averageLength = lengths.reduce((sum, length) => sum + length, 0) / texts.length;
  return (query) => {
    const scores = new Map<number, number>();
    for (const counts of termsOf(query).flatMap((term) => postings.get(term) ?? [])) {
      const rarity = Math.log(1 + (texts.length - counts.size + 0.5) / (counts.size + 0.5));
      for (const [at, count] of counts) {
        const frequency = (count * (K1 + 1)) / (count + K1 * (1 - B + (B * lengths[at]) / averageLength));
        scores.set(at, (scores.get(at) ?? 0) + rarity * frequency);
      }
    }
    return [...scores].sort((a, b) => b[1] - a[1]).map(([at]) => at);
  };
}
