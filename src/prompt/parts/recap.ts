import { abridge } from '../../base/abridge.ts';
import { formatCount } from '../../base/format.ts';
import type { CountTokens, EarlierTurn, HistorySummary } from '../input.ts';
import { renderNote } from '../markup.ts';

/** Of the room that the cached documents leave. */
const SHARE = 0.12;
const MAX_TOKENS = 2048;
/** No question has more characters a token, so a longer text need not be counted. */
const CHARACTERS_PER_TOKEN = 10;
/** Of the questions, when they do not fit. It ends the search in a few tries, however many there are. */
const KEPT_EACH_TRY = 0.75;

/** What a prompt holds in place of the turns that it leaves out. */
export interface Recap {
  readonly turns: number;
  /** The summary is of this many of them. Of the others there are only the questions. */
  readonly summarised: number;
  readonly text: string;
}

/** A power of two, so that an edit to a pin seldom cuts the recap differently and breaks the cache. */
export function roomForRecap(room: number): number {
  return Math.min(MAX_TOKENS, 2 ** Math.floor(Math.log2(Math.max(1, room * SHARE))));
}

/** The longest summary of the first turns, then the user's own words in the rest: the first question, and the latest. */
export function recapOf(
  dropped: readonly EarlierTurn[],
  summaries: readonly HistorySummary[],
  budget: number,
  count: CountTokens,
): Recap | undefined {
  const turns = dropped.length;
  const fits = (text: string): boolean =>
    text.length <= budget * CHARACTERS_PER_TOKEN && count(renderNote(text)) <= budget;
  const summary = longestOf(summaries, turns);
  const summarised = summary?.turns ?? 0;
  const lead = `The first ${formatCount(turns, 'turn')} of this conversation had to be left out.`;
  const opening = summary
    ? [lead, `Summary of ${summarised < turns ? `the first ${summarised}` : 'them'}: ${summary.text}`]
    : [lead];
  const questions = dropped.map(({ question }, index) => `Question ${index + 1}: ${question}`).slice(summarised);

  for (let kept = questions.length; kept > 0 || summary; kept = Math.floor(kept * KEPT_EACH_TRY)) {
    const chosen = questions.filter((_, index) => (index === 0 ? kept > 0 : index > questions.length - kept));
    const text = abridge([...opening, ...chosen], fits);
    if (fits(text)) return { turns, summarised, text };
    if (kept === 0) break;
  }
  return undefined;
}

/** The summary that goes furthest without going beyond the first `turns`. */
export function longestOf(summaries: readonly HistorySummary[], turns: number): HistorySummary | undefined {
  return summaries.filter((each) => each.turns <= turns).toSorted((a, b) => b.turns - a.turns)[0];
}
