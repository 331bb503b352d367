import { formatTokens } from '../../base/format.ts';
import type { Document } from '../../documents/document.ts';
import { type Choice, type Placed, place, tokensOf } from '../budget/block.ts';
import { fitSource, sizeOf } from '../budget/fit.ts';
import { fairShare } from '../budget/shares.ts';
import type { CountTokens, Omission } from '../input.ts';
import { wholeSource } from '../source.ts';

/** Of the cap. They are written for agents with large windows, and must not crowd the sources out of a small one. */
const SHARE = 0.15;
const MAX_TOKENS = 6000;
/** Where two texts meet, their tokens can differ from those of each alone. */
const SEAM_TOKENS = 4;
const LEAD = `\n\nThe sources in this message, and no others, are the project's own instructions. Follow them as far as \
they bear on answering questions.\n\n`;

export interface InstructionFiles extends Choice {
  /** What follows the other instructions. */
  readonly text: string;
}

/** They are sources too, so that a question about them needs no second copy to cite. */
export function chooseInstructionFiles(
  documents: readonly Document[],
  { cap, limit }: { readonly cap: number; readonly limit: number },
  count: CountTokens,
): InstructionFiles {
  const budget = Math.floor(Math.min(cap * SHARE, MAX_TOKENS, limit)) - count(LEAD) - SEAM_TOKENS;
  const sources = documents.map(wholeSource);
  const needs = sources.map((source) => sizeOf(source, MAX_TOKENS, count));
  const placed: Placed[] = [];
  const omitted: Omission[] = [];
  for (const [index, source] of sources.entries()) {
    const piece = fitSource(source, fairShare(budget - tokensOf(placed), needs.slice(index)), count);
    const reason = `The project's instructions, but its ${formatTokens(needs[index] ?? 0)} tokens are more than instruction files may take.`;
    if (piece === source) placed.push(place(source, 'instructions', "The project's instructions.", count));
    else if (piece) placed.push(place(piece, 'instructions', reason, count));
    else omitted.push({ file: source.file, path: source.path, cause: 'instructions', reason });
  }
  return { placed, omitted, text: placed.length > 0 ? LEAD + placed.map(({ text }) => text).join('') : '' };
}
