import type { Definition } from '../../documents/passages/piece.ts';
import type { Postings } from '../index/passage-table.ts';
import { FREQUENCIES, type Mark, tokenOf } from '../index/tokens.ts';
import { nameKey } from '../terms/word.ts';
import type { Ranked } from './rank.ts';

/** How far down a linked passage is looked for. Below that it has too little to do with the question. */
export const LINK_DEPTH = 100;

/** A name that more passages have links none of them. */
const MOST_HOLDERS = 100;

const CALLED_NAME = /(?<![\p{L}\p{N}_])[\p{L}\p{N}_]+(?=\()/gu;
const ANY_COUNT = [...FREQUENCIES.keys()];

/**
 * An answer seldom ends with the best passage, and the code that it calls, or that uses it, need not have the question's
 * words. So those passages gain a `share` of their distance to the best, which stays first. `best` is what it holds.
 */
export function raiseLinked(
  { table, lookUp }: Postings,
  ranked: readonly Ranked[],
  best: { readonly text: string; readonly definitions: readonly Definition[] },
  share: number,
): Ranked[] {
  const [first] = ranked;
  if (!first) return [];
  const holding = (name: string, marks: readonly Mark[]): number[] => {
    const lists = marks.map((mark) => lookUp(tokenOf(nameKey(name), mark)));
    return lists.reduce((sum, { length }) => sum + length, 0) > MOST_HOLDERS ? [] : lists.flatMap((list) => [...list]);
  };
  const called = [...new Set(best.text.match(CALLED_NAME))].map((name) => holding(name, ['type', 'function']));
  const using = best.definitions
    .filter(({ kind }) => kind === 'type' || kind === 'function')
    .map(({ name }) => holding(name, ANY_COUNT));

  const byDocument = Map.groupBy(ranked, ({ indexed }) => indexed);
  const rankedAt = (passage: number): Ranked | undefined => {
    const owner = table.owners[passage] ?? 0;
    const indexed = table.documents[owner];
    return indexed && byDocument.get(indexed)?.find(({ ordinal }) => ordinal === passage - (table.starts[owner] ?? 0));
  };
  const strengths = new Map<Ranked, number>();
  for (const passages of [...called, ...using]) {
    const others = passages.map(rankedAt).filter((found) => found !== first);
    // Links are by name alone, so one of many passages with that name is less likely to be meant.
    const strength = 1 / Math.sqrt(others.length);
    for (const found of others) if (found) strengths.set(found, Math.max(strength, strengths.get(found) ?? 0));
  }
  return ranked
    .map((found) => {
      const linked = share * (strengths.get(found) ?? 0) * (first.score - found.score);
      // A compiled copy has all the names of its source.
      if (linked === 0 || found.scoreParts.copy) return found;
      return { ...found, score: found.score + linked, scoreParts: { ...found.scoreParts, linked } };
    })
    .sort((a, b) => b.score - a.score);
}
