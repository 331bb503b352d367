import type { CountTokens } from '../input.ts';
import { type Source, sliceLines } from '../source.ts';
import { fitSource } from './fit.ts';

export interface Pieces {
  readonly pieces: readonly Source[];
  /** Together they hold all of the sources. */
  readonly isComplete: boolean;
}

/** Cuts sources, from their start, into at most `limit` pieces that each fit the budget. */
export function piecesOf(sources: readonly Source[], budget: number, limit: number, count: CountTokens): Pieces {
  const pieces: Source[] = [];
  for (const source of sources) {
    for (let rest: Source | undefined = source; rest; ) {
      const piece = pieces.length < limit ? fitSource(rest, budget, count) : undefined;
      if (!piece) return { pieces, isComplete: false };
      pieces.push(piece);
      rest = after(piece, rest);
    }
  }
  return { pieces, isComplete: true };
}

function after(piece: Source, source: Source): Source | undefined {
  const endsInLine = piece !== source && source.text[piece.text.length] !== '\n';
  if (!endsInLine) return sliceLines(source, { startLine: piece.endLine + 1, endLine: source.endLine });
  const text = source.text.slice(piece.text.length);
  return { ...source, form: 'excerpt', startLine: piece.endLine, text, partial: true };
}
