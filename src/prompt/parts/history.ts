import { formatCount } from '../../base/format.ts';
import { type Block, blockOf, MESSAGE_TOKENS, type Placed, place, tokensOf } from '../budget/block.ts';
import type { CountTokens, EarlierTurn } from '../input.ts';
import { renderNote } from '../markup.ts';
import { covers } from '../source.ts';

/** History that must shrink shrinks to this share of its budget, so that the new prefix holds for many turns. */
const SHRINK_TO = 0.5;
/** Dropped turns come back when all would fit in this share, as after a change to a larger model. */
const RESTORE_AT = 0.75;
/** Stands in for an answer, as servers refuse an empty message and some chat templates two questions in a row. */
const UNANSWERED = 'This question was interrupted before it was answered.';

export interface HistoryTurn {
  readonly cited: readonly Placed[];
  readonly question: Block;
  readonly answer: Block;
  readonly tokens: number;
}

export interface HistoryChoice {
  /** The number of turns left out. */
  readonly start: number;
  /** Tells the model that turns were left out. */
  readonly marker?: Block;
  readonly turns: readonly HistoryTurn[];
  readonly tokens: number;
}

/** Keeps the latest turns, each whole. `standing` is what the prompt holds already and need not repeat. */
export function chooseHistory(
  history: readonly EarlierTurn[],
  standing: readonly Placed[],
  budget: number,
  previousStart: number,
  count: CountTokens,
): HistoryChoice {
  const turns = history.map((turn) => measure(turn, standing, count));
  const from = (start: number): HistoryChoice => {
    const kept = turns.slice(start);
    const note = `The first ${formatCount(start, 'turn')} of this conversation had to be left out.`;
    const marker = start > 0 && kept.length > 0 ? blockOf(renderNote(note), count) : undefined;
    return { start, marker, turns: kept, tokens: tokensOf(kept) + (marker?.tokens ?? 0) };
  };

  if (tokensOf(turns) <= budget * RESTORE_AT) return from(0);
  let choice = from(Math.min(previousStart, Math.max(0, turns.length - 1)));
  if (choice.tokens <= budget) return choice;
  while (choice.turns.length > 1 && choice.tokens > budget * SHRINK_TO) choice = from(choice.start + 1);
  if (choice.tokens <= budget) return choice;
  // A follow-up needs the last question and answer more than the passages that the answer cited.
  const last = history.at(-1);
  if (!last?.sources.length) return from(turns.length);
  return chooseHistory(history.with(-1, { ...last, sources: [] }), standing, budget, choice.start, count);
}

function measure(turn: EarlierTurn, standing: readonly Placed[], count: CountTokens): HistoryTurn {
  const cited = turn.sources
    .filter((source) => !standing.some((block) => covers(block.source, source)))
    .map((source) => place(source, 'cited', 'Cited by an earlier answer.', count));
  const question = blockOf(turn.question, count);
  const answer = blockOf(turn.answer || renderNote(UNANSWERED), count);
  return { cited, question, answer, tokens: tokensOf([...cited, question, answer]) + 2 * MESSAGE_TOKENS };
}
