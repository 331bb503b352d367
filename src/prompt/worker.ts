import { serve } from '../base/worker-channel.ts';
import type { Document, Passage } from '../documents/document.ts';
import { rankPassages } from '../retrieval/excerpt.ts';
import { piecesOf } from './budget/pieces.ts';
import { PromptTooLargeError } from './budget/too-large.ts';
import { buildPrompt, type Prompt } from './build-prompt.ts';
import type { PromptInput } from './input.ts';
import type { Source } from './source.ts';
import { countTokens } from './tokenizer.ts';

/** Each tool round builds the prompt again, and must not rank a large pin again. */
const RANKINGS_KEPT = 4;
const rankings = new Map<string, readonly Passage[]>();

function rank(document: Document, query: string): readonly Passage[] {
  const key = [document.file, document.path, document.hash, query].join('\n');
  const ranking = rankings.get(key) ?? rankPassages(document, query);
  rankings.set(key, ranking);
  for (const old of [...rankings.keys()].slice(0, -RANKINGS_KEPT)) rankings.delete(old);
  return ranking;
}

const functions = {
  build(input: PromptInput): Prompt | { readonly tooLarge: string } {
    try {
      return buildPrompt(input, { count: countTokens, rank });
    } catch (error) {
      if (error instanceof PromptTooLargeError) return { tooLarge: error.message };
      throw error;
    }
  },
  count: (texts: readonly string[]): number[] => texts.map(countTokens),
  pieces: (document: Document, budget: number, limit: number): Source[] =>
    piecesOf(document, budget, limit, countTokens),
};

export type PromptFunctions = typeof functions;

serve(functions);
