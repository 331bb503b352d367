import type { AssistantMessage, Message } from '../../models/model.ts';
import type { Allowances, Denial } from '../budget/allowances.ts';
import { type Choice, MESSAGE_TOKENS, type Placed, place, tokensOf } from '../budget/block.ts';
import { fitSource, fitText, sizeOf } from '../budget/fit.ts';
import { fairShare } from '../budget/shares.ts';
import type { CountTokens, Omission, ToolResult, ToolRound } from '../input.ts';
import { listSource } from '../line-list.ts';
import { renderNote, renderResult } from '../markup.ts';
import type { Source } from '../source.ts';

/** One round may take this share of the room that is left, so that the model can still follow it up. */
const ROUND_SHARE = 0.7;
/** Set aside in each result for the note that it was cut. */
const CUT_NOTE_TOKENS = 48;
/** The ids and JSON that wrap a call, and again its result. */
const CALL_TOKENS = 16;
const NO_ROOM: Denial = { cause: 'prompt-cap', reason: 'The prompt had no more room.' };

export interface CountedMessage {
  readonly message: Message;
  readonly tokens: number;
}

/** What a prompt holds of one call's result. */
export interface Delivery {
  /** Empty when not even the call had room. */
  readonly text: string;
  readonly sources: readonly Source[];
  /** The cap that kept some or all of the result out. */
  readonly cut?: Denial & { readonly sent: 'part' | 'none' };
}

export interface RoundChoice extends Choice {
  readonly messages: readonly CountedMessage[];
  /** One for each call, in order. */
  readonly deliveries: readonly Delivery[];
  /** The room for further rounds. There is none once a round did not fit. */
  readonly unused: number;
}

/**
 * Fits rounds in order, so that a new one never changes the bytes of those before it. A call is sent with its result
 * or not at all. `used` is what the rest of the prompt takes of `cap`.
 */
export function chooseRounds(
  rounds: readonly ToolRound[],
  { cap, used }: { readonly cap: number; readonly used: number },
  allowances: Allowances,
  count: CountTokens,
): RoundChoice {
  const messages: CountedMessage[] = [];
  const fits: Fit[] = [];
  let unused = cap - used;
  for (const { message, results, cap: learnt = cap } of rounds) {
    const call = { message, tokens: callTokens(message, count) };
    const overhead = MESSAGE_TOKENS + CALL_TOKENS + CUT_NOTE_TOKENS;
    const budget = Math.min(cap, learnt) - used;
    const room = Math.min(unused, budget - tokensOf(messages)) - call.tokens - results.length * overhead;
    if (room < 0) {
      fits.push(...results.map(unsent));
      unused = 0;
      continue;
    }
    messages.push(call);
    let left = room * ROUND_SHARE;
    const needs = results.map((result) => needOf(result, cap, count));
    for (const [index, result] of results.entries()) {
      const fit = fitResult(result, fairShare(left, needs.slice(index)), allowances, count);
      const tokens = count(fit.text);
      left -= Math.max(0, tokens - CUT_NOTE_TOKENS);
      messages.push({
        message: { role: 'tool', callId: result.callId, text: fit.text, isError: result.isError || undefined },
        tokens: tokens + MESSAGE_TOKENS + CALL_TOKENS,
      });
      fits.push(fit);
    }
    unused = budget - tokensOf(messages);
  }
  const refused = rounds.flatMap(({ results }) => results.flatMap(({ omission }) => omission ?? []));
  return {
    messages,
    unused,
    placed: fits.flatMap(({ placed }) => placed),
    omitted: [...refused, ...fits.flatMap(({ omitted }) => omitted)],
    deliveries: fits.map(({ text, placed, cut }) => ({ text, sources: placed.map(({ source }) => source), cut })),
  };
}

function callTokens({ text, toolCalls = [], echo }: AssistantMessage, count: CountTokens): number {
  const calls = toolCalls.map(
    ({ id, name, arguments: written }) => count(`${id} ${id} ${name} ${written}`) + CALL_TOKENS,
  );
  const echoed = echo ? count(JSON.stringify(echo.data) ?? '') : 0;
  return calls.reduce((sum, tokens) => sum + tokens, MESSAGE_TOKENS + count(text) + echoed);
}

function needOf({ text, sources }: ToolResult, cap: number, count: CountTokens): number {
  const lead = text === undefined ? 0 : count(renderResult(text));
  return sources.reduce((sum, source) => sum + sizeOf(source, cap, count), lead);
}

type Fit = Choice & Omit<Delivery, 'sources'>;

function fitResult(result: ToolResult, budget: number, allowances: Allowances, count: CountTokens): Fit {
  const placed: Placed[] = [];
  const omitted: Omission[] = [];
  const lead = result.text === undefined ? '' : fitText(result.text, budget, count, renderResult);
  let denial = result.text === undefined || lead === renderResult(result.text) ? undefined : NO_ROOM;
  let left = budget - count(lead ?? '');
  for (const { contextId, ...source } of result.sources) {
    const allowed = Math.min(left, allowances.tokensLeft(contextId, source.file));
    // Once one source was cut, what is left would hold only scraps of the others.
    const fitted = omitted.length === 0 || allowed < left ? fitSource(source, allowed, count) : undefined;
    const charged = fitted && chargeRows(fitted, result, allowances, count);
    const piece = charged ? fitSource(charged.rest, allowed, count) : fitted;
    if (piece !== source) {
      const cap =
        charged?.denial || (allowed < left && allowances.denial(contextId, source.file, allowed + 1)) || NO_ROOM;
      omitted.push(omissionOf(source, cap));
      denial ??= cap;
    }
    if (!piece) continue;
    const block = place(piece, 'tool', 'Read by the model with a tool.', count);
    allowances.charge(contextId, block);
    placed.push(block);
    left -= block.tokens;
  }
  denial ??= result.cut === undefined ? undefined : { cause: 'passage-cap', reason: result.cut };
  const text = (lead ?? '') + placed.map((block) => block.text).join('');
  if (!denial) return { placed, omitted, text };
  const isEmpty = result.sources.length > 0 ? placed.length === 0 : text === '';
  const note = renderNote(
    `This result was ${isEmpty ? 'left out' : 'cut'} to stay within the caps. Answer from what you have.`,
  );
  return { placed, omitted, text: text + note, cut: { ...denial, sent: isEmpty ? 'none' : 'part' } };
}

/** Each line of a list counts against its own context. Returns what is left of the list if one of those is full. */
function chargeRows(
  source: Source,
  { contextIds }: ToolResult,
  allowances: Allowances,
  count: CountTokens,
): { readonly rest: Source; readonly denial: Denial } | undefined {
  const { list } = source;
  if (!list) return undefined;
  for (const [index, { text, shows }] of list.rows.entries()) {
    if (!shows) continue;
    const [contextId, tokens] = [contextIds?.get(shows.file), count(text)];
    const denial = allowances.denial(contextId, shows.file, tokens);
    if (denial) return { denial, rest: listSource({ ...list, rows: list.rows.slice(0, index) }, source.file) };
    allowances.charge(contextId, { source: shows, tokens });
  }
  return undefined;
}

function unsent({ sources }: ToolResult): Fit {
  const omitted = sources.map((source) => omissionOf(source, NO_ROOM));
  return { placed: [], omitted, text: '', cut: { ...NO_ROOM, sent: 'none' } };
}

function omissionOf({ file, path }: Source, { cause, reason }: Denial): Omission {
  const shortfall = `The model asked for more of it. ${reason}`;
  return { file, path, cause, reason: `Asked for by the model. ${reason}`, shortfall };
}
