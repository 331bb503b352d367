import type { Document } from '../../documents/document.ts';
import type { CountTokens } from '../input.ts';
import { type Source, sliceLines, wholeSource } from '../source.ts';
import { fitSource } from './fit.ts';

/** Cuts a document, from its start, into at most `limit` pieces that each fit the budget. */
export function piecesOf(document: Document, budget: number, limit: number, count: CountTokens): Source[] {
  const pieces: Source[] = [];
  let rest: Source | undefined = wholeSource(document);
  while (rest && pieces.length < limit) {
    const piece = fitSource(rest, budget, count);
    if (!piece) break;
    pieces.push(piece);
    const endsInLine: boolean = piece !== rest && rest.text[piece.text.length] !== '\n';
    rest = endsInLine
      ? { ...rest, form: 'excerpt', startLine: piece.endLine, text: rest.text.slice(piece.text.length), partial: true }
      : sliceLines(rest, { startLine: piece.endLine + 1, endLine: rest.endLine });
  }
  return pieces;
}
