import type { Document, Passage } from '../contexts/document.ts';
import { formatOf } from './passages/format.ts';
import { type Piece, passageOf } from './passages/piece.ts';
import { searchTextOf, split } from './passages/split.ts';
import { frequencyScore, rarity } from './ranking/bm25.ts';
import { parseQuery, type Query } from './ranking/query.ts';
import { WEIGHTS } from './ranking/weights.ts';
import { termsOf } from './terms/count-terms.ts';
import { nameKey } from './terms/word.ts';

/** Every passage of one document, best for the query first, ties in document order. It needs no index. */
export function rankPassages(document: Document, query: string): Passage[] {
  const { pieces } = split(document.path, document.text);
  return rankPieces(document, pieces, parseQuery(query)).map(({ piece }) => passageOf(document, piece));
}

export function rankPieces(
  { path, text }: Document,
  pieces: readonly Piece[],
  query: Query,
): { piece: Piece; score: number }[] {
  const format = formatOf(path);
  const scored = pieces.map((piece) => ({ piece, score: 0, length: 0 }));
  const holders = new Map(
    query.terms.flatMap(({ forms }) => forms.map((form) => [form, new Map<(typeof scored)[number], number>()])),
  );
  for (const entry of query.terms.length > 0 ? scored : []) {
    for (const [term, count] of termsOf(searchTextOf(format, text, entry.piece))) {
      entry.length += count;
      holders.get(term)?.set(entry, count);
    }
  }
  const averageLength = scored.reduce((sum, { length }) => sum + length, 0) / scored.length;
  for (const { forms, weight } of query.terms) {
    const matches = forms.flatMap((form) => [...(holders.get(form) ?? [])]);
    const worth = weight * rarity(scored.length, matches.length);
    for (const [entry, count] of matches) {
      entry.score += worth * frequencyScore(count, entry.length / averageLength, WEIGHTS.passageLength);
    }
  }
  const wanted = new Set(query.names.map(({ key }) => key));
  for (const entry of scored) {
    if (entry.score > 0 && entry.piece.definitions.some(({ name }) => wanted.has(nameKey(name)))) {
      entry.score *= 1 + WEIGHTS.definition;
    }
  }
  return scored.sort((a, b) => b.score - a.score);
}
