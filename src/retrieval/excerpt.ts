import { LRUCache } from 'lru-cache';
import type { Document, Passage } from '../documents/document.ts';
import { type Piece, passageOf } from '../documents/passages/piece.ts';
import { searchTextOf, split } from '../documents/passages/split.ts';
import { formatOf } from '../documents/readers/format.ts';
import { frequencyScore, rarity } from './ranking/bm25.ts';
import { parseQuery, type Query } from './ranking/query.ts';
import { WEIGHTS } from './ranking/weights.ts';
import { countTerms } from './terms/count-terms.ts';
import { nameKey } from './terms/word.ts';

/** The passage that defines a name beats those that only use it often. */
const DEFINITION_FACTOR = 2;
/** A piece's object, with its definitions. Their names are slices, and can keep the document's text alive. */
const PIECE_BYTES = 200;

/** An oversized pin is ranked again for every preview, and splitting it is most of the work. */
const splits = new LRUCache<string, readonly Piece[]>({ maxSize: 128 * 2 ** 20, ttl: 5 * 60_000, ttlAutopurge: true });

interface Scored {
  readonly piece: Piece;
  score: number;
}

/** Every passage of one document, best for the query first, ties in document order. It needs no index. `check` throws to end it early. */
export function rankPassages(document: Document, query: string, check?: () => void): Passage[] {
  const key = `${document.hash} ${document.text.length} ${document.path}`;
  const pieces = splits.get(key) ?? split(document.path, document.text).pieces;
  splits.set(key, pieces, { size: 2 * (key.length + document.text.length) + PIECE_BYTES * pieces.length });
  return rankPieces(document, pieces, parseQuery(query), check).map(({ piece }) => passageOf(document, piece));
}

export function rankPieces(
  { path, text }: Document,
  pieces: readonly Piece[],
  query: Query,
  check?: () => void,
): Scored[] {
  const format = formatOf(path);
  const scored = pieces.map((piece) => ({ piece, score: 0, length: 0 }));
  const terms = query.terms.map((term) => ({ ...term, holders: new Map<(typeof scored)[number], number>() }));
  for (const entry of terms.length > 0 ? scored : []) {
    check?.();
    const counts = countTerms(searchTextOf(format, text, entry.piece));
    entry.length = counts.total;
    for (const { forms, holders } of terms) {
      const count = forms.reduce((sum, form) => sum + counts.of(form), 0);
      if (count > 0) holders.set(entry, count);
    }
  }
  const averageLength = scored.reduce((sum, { length }) => sum + length, 0) / scored.length;
  for (const { holders, weight } of terms) {
    const worth = weight * rarity(scored.length, holders.size);
    for (const [entry, count] of holders) {
      entry.score += worth * frequencyScore(count, entry.length / averageLength, WEIGHTS.passageLength);
    }
  }
  const wanted = new Set(query.names.filter(({ as }) => as !== 'joined').map(({ key }) => key));
  for (const entry of scored) {
    if (
      entry.score > 0 &&
      entry.piece.definitions.some(({ name, kind }) => kind !== 'label' && wanted.has(nameKey(name)))
    ) {
      entry.score *= DEFINITION_FACTOR;
    }
  }
  return scored.sort((a, b) => b.score - a.score);
}
