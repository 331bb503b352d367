import type { AssistantMessage, Message } from '../../models/model.ts';
import type { Allowances } from '../budget/allowances.ts';
import { type Choice, MESSAGE_TOKENS, type Placed, place, tokensOf } from '../budget/block.ts';
import { fitSource, fitText } from '../budget/fit.ts';
import type { CountTokens, Omission, ToolResult, ToolRound } from '../input.ts';
import { renderNote, renderResult } from '../markup.ts';

/** One round may take this share of the room that is left, so that the model can still follow it up. */
const ROUND_SHARE = 0.7;
/** Set aside in each result for the note that it was cut. */
const CUT_NOTE_TOKENS = 48;
/** The ids and JSON that wrap a call, and again its result. */
const CALL_TOKENS = 16;

export interface CountedMessage {
  readonly message: Message;
  readonly tokens: number;
}

export interface RoundChoice extends Choice {
  readonly messages: readonly CountedMessage[];
  /** A round did not fit, and was left out with all that followed it. */
  readonly exhausted: boolean;
}

/**
 * Fits rounds in order, so that a new one never changes the bytes of those before it.
 * A call is sent with its result or not at all.
 */
export function chooseRounds(
  rounds: readonly ToolRound[],
  budget: number,
  allowances: Allowances,
  count: CountTokens,
): RoundChoice {
  const messages: CountedMessage[] = [];
  const placed: Placed[] = [];
  const omitted: Omission[] = [];
  let exhausted = false;
  for (const { message, results } of rounds) {
    const call = { message, tokens: callTokens(message, count) };
    const overhead = MESSAGE_TOKENS + CALL_TOKENS + CUT_NOTE_TOKENS;
    const room = budget - tokensOf(messages) - call.tokens - results.length * overhead;
    exhausted ||= room < 0;
    if (exhausted) {
      omitted.push(...results.flatMap(({ sources }) => sources.map((source) => noRoom(source))));
      continue;
    }
    messages.push(call);
    let left = room * ROUND_SHARE;
    for (const [index, result] of results.entries()) {
      const fitted = fitResult(result, Math.floor(left / (results.length - index)), allowances, count);
      const tokens = count(fitted.text);
      left -= Math.max(0, tokens - CUT_NOTE_TOKENS);
      const { callId, isError } = result;
      messages.push({
        message: { role: 'tool', callId, text: fitted.text, isError },
        tokens: tokens + MESSAGE_TOKENS + CALL_TOKENS,
      });
      placed.push(...fitted.placed);
      omitted.push(...fitted.omitted);
    }
  }
  return { messages, placed, omitted, exhausted };
}

function callTokens({ text, toolCalls = [], echo }: AssistantMessage, count: CountTokens): number {
  const calls = toolCalls.map(
    ({ id, name, arguments: written }) => count(`${id} ${id} ${name} ${written}`) + CALL_TOKENS,
  );
  const echoed = echo ? count(JSON.stringify(echo.data) ?? '') : 0;
  return calls.reduce((sum, tokens) => sum + tokens, MESSAGE_TOKENS + count(text) + echoed);
}

function fitResult(
  result: ToolResult,
  budget: number,
  allowances: Allowances,
  count: CountTokens,
): Choice & { text: string } {
  const placed: Placed[] = [];
  const omitted: Omission[] = [];
  const lead = result.text === undefined ? '' : fitText(result.text, budget, count, renderResult);
  let left = budget - count(lead ?? '');
  for (const { contextId, ...source } of result.sources) {
    const allowed = Math.min(left, allowances.tokensLeft(contextId, source.file));
    // Once one source was cut, what is left would hold only scraps of the others.
    const piece = omitted.length === 0 || allowed < left ? fitSource(source, allowed, count) : undefined;
    if (piece !== source) {
      const denial = allowed < left ? allowances.denial(contextId, source.file, allowed + 1) : undefined;
      omitted.push({
        ...noRoom(source),
        ...(denial && { ...denial, reason: `Asked for by the model. ${denial.reason}` }),
      });
    }
    if (!piece) continue;
    const block = place(
      piece,
      'tool',
      `Read by the model with a tool${piece === source ? '' : ', and cut to fit'}.`,
      count,
    );
    allowances.charge(contextId, block);
    placed.push(block);
    left -= block.tokens;
  }
  const wasCut = lead === undefined || omitted.length > 0;
  const note = wasCut ? renderNote('This result was cut to stay within the caps. Answer from what you have.') : '';
  return { placed, omitted, text: (lead ?? '') + placed.map(({ text }) => text).join('') + note };
}

function noRoom({ file, path }: Pick<Omission, 'file' | 'path'>): Omission {
  return { file, path, cause: 'prompt-cap', reason: 'Asked for by the model. The prompt reached its cap.' };
}
