import type { Hit } from '../corpus.ts';

/** The constant of reciprocal rank fusion, as published. It needs no tuning, which could not be done without a model. */
const DAMPING = 60;

const gainAt = (rank: number): number => (DAMPING + 1) / (DAMPING + 1 + rank);

/** Joins what was found by words and by meaning. The first of either list gains 1, and the parts still add up. */
export function fuse(
  byWords: readonly Hit[],
  byMeaning: readonly Omit<Hit, 'score' | 'scoreParts'>[],
  limit: number,
): Hit[] {
  const keyOf = ({ file, startLine, pointer, text }: (typeof byMeaning)[number]): string =>
    [file, startLine, pointer, text].join('\n');
  const fused = new Map<string, Hit>();
  for (const [rank, hit] of byWords.entries()) {
    const score = gainAt(rank);
    const parts = Object.entries(hit.scoreParts).map(([name, part]) => [name, (part * score) / hit.score]);
    fused.set(keyOf(hit), { ...hit, score, scoreParts: Object.fromEntries(parts) });
  }
  for (const [rank, hit] of byMeaning.entries()) {
    const { score = 0, scoreParts } = fused.get(keyOf(hit)) ?? {};
    fused.set(keyOf(hit), {
      ...hit,
      score: score + gainAt(rank),
      scoreParts: { ...scoreParts, meaning: gainAt(rank) },
    });
  }
  return [...fused.values()].sort((a, b) => b.score - a.score).slice(0, limit);
}
