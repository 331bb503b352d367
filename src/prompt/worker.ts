import { LRUCache } from 'lru-cache';
import { serve, stopCheck } from '../base/worker-channel.ts';
import type { Document, Passage } from '../documents/document.ts';
import { rankPassages } from '../retrieval/excerpt.ts';
import { type Pieces, piecesOf } from './budget/pieces.ts';
import { PromptTooLargeError } from './budget/too-large.ts';
import { buildPrompt, type Prompt } from './build-prompt.ts';
import type { PinnedDocument, PromptInput } from './input.ts';
import { pinnedSources } from './parts/pins.ts';
import { countTokens } from './tokenizer.ts';

/** Each tool round builds the prompt again, and must not rank a large pin again. This holds the largest that is read. */
const RANKING_BYTES = 128 * 2 ** 20;
/** A ranking is of use only for one question, and the worker should not hold a deleted file for good. */
const RANKING_MS = 5 * 60_000;
/** A passage's object, beside its text. */
const PASSAGE_BYTES = 200;

const rankings = new LRUCache<string, readonly Passage[]>({
  maxSize: RANKING_BYTES,
  ttl: RANKING_MS,
  ttlAutopurge: true,
});

function rank(document: Document, query: string): readonly Passage[] {
  const key = [document.file, document.path, document.hash, query].join('\n');
  const known = rankings.get(key);
  if (known) return known;
  const ranking = rankPassages(document, query, stopCheck());
  // The passages are slices of the text, and keep all of it alive.
  rankings.set(key, ranking, { size: 2 * (key.length + document.text.length) + PASSAGE_BYTES * ranking.length });
  return ranking;
}

/** Long work counts often, so this is where it learns that it was stopped. */
function count(text: string): number {
  stopCheck()();
  return countTokens(text);
}

const functions = {
  build(input: PromptInput): Prompt | { readonly tooLarge: string; readonly needed: number } {
    try {
      return buildPrompt(input, { count, rank });
    } catch (error) {
      if (error instanceof PromptTooLargeError) return { tooLarge: error.message, needed: error.needed };
      throw error;
    }
  },
  count: (texts: readonly string[]): number[] => texts.map(count),
  pieces: (pinned: PinnedDocument, budget: number, limit: number): Pieces =>
    piecesOf(pinnedSources(pinned), budget, limit, count),
};

export type PromptFunctions = typeof functions;

serve(functions);
