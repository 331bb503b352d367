import { isRecord, listAt, numberAt, textAt, valueAt } from '../json.ts';
import type { Usage } from '../model.ts';
import type { ReplyDraft } from '../reply/reply-draft.ts';
import { knownUsage } from '../usage.ts';
import { addCallDelta, type PartialCall } from './chat-tool-calls.ts';
import { StreamedError } from './wire.ts';

/** Gemini adds its own reason, as in `content_filter: RECITATION`, and gateways pass that on alone. */
const FILTERED_FINISH = /^(content_filter|safety|recitation|blocklist|prohibited_content|spii)\b/i;
const LENGTH_FINISH = /^(length|model_length|max_tokens)\b/i;

/** Finish reasons that say the server gave up. */
const FAILED_FINISH = /^(error|abort|insufficient_system_resource)$|malformed_function_call/i;

/** xAI states cost in these. */
const TICKS_PER_DOLLAR = 10_000_000_000;

/** Reads the chunks of a chat completion, or a whole one as a single chunk. */
export async function readChatReply(chunks: AsyncIterable<unknown>, draft: ReplyDraft): Promise<void> {
  const calls: PartialCall[] = [];
  const details: Record<string, unknown>[] = [];
  const thoughts = { reasoning_content: '', reasoning: '' };
  let extraContent: unknown;

  for await (const chunk of chunks) {
    if (valueAt(chunk, 'object') === 'error') throw new StreamedError(chunk);
    draft.responseId ||= textAt(chunk, 'id');
    draft.responseModel ||= textAt(chunk, 'model');
    readUsage(chunk, draft);

    const choice = valueAt(chunk, 'choices', 0);
    const delta = valueAt(choice, 'delta') ?? valueAt(choice, 'message');
    // A server that fills both fields fills them with the same text.
    const field = textAt(delta, 'reasoning_content') ? 'reasoning_content' : 'reasoning';
    const newDetails = listAt(delta, 'reasoning_details').filter(isRecord);
    thoughts[field] += textAt(delta, field);
    draft.addReasoning(
      textAt(delta, field) || newDetails.map((d) => textAt(d, 'text') || textAt(d, 'summary')).join(''),
    );
    readContent(delta, draft);
    for (const detail of newDetails) {
      draft.addUnseen(textAt(detail, 'data'));
      addDetail(details, detail);
    }
    for (const call of listAt(delta, 'tool_calls')) {
      draft.addUnseen(JSON.stringify(call));
      addCallDelta(calls, call);
    }
    extraContent ??= valueAt(delta, 'extra_content');
    readFinish(choice, draft);
  }

  draft.toolCalls = calls;
  // Reasoning goes back in the field that it came in: a server that writes a field can read it.
  const echo = {
    reasoning_content: thoughts.reasoning_content || undefined,
    reasoning: details.length > 0 ? undefined : thoughts.reasoning || undefined,
    reasoning_details: details.length > 0 ? details : undefined,
    extra_content: extraContent,
    calls: calls.some((call) => call.extraContent) ? calls.map((call) => call.extraContent ?? null) : undefined,
  };
  if (Object.values(echo).some(Boolean)) draft.echo = echo;
}

/** Mistral sends a list of parts, with its reasoning among them. */
function readContent(delta: unknown, draft: ReplyDraft): void {
  draft.addText(textAt(delta, 'content') || textAt(delta, 'refusal'));
  for (const part of listAt(delta, 'content')) {
    draft.addReasoning(textAt(part, 'thinking'));
    for (const thought of listAt(part, 'thinking')) draft.addReasoning(textAt(thought, 'text'));
    draft.addText(textAt(part, 'text'));
  }
}

/** OpenRouter streams each signed block in pieces, and wants it back whole. */
function addDetail(details: Record<string, unknown>[], detail: Record<string, unknown>): void {
  const last = details.at(-1);
  if (!last || last.type !== detail.type || last.index !== detail.index || 'data' in detail) {
    details.push({ ...detail });
    return;
  }
  for (const [name, value] of Object.entries(detail)) {
    if (name === 'text' || name === 'summary') last[name] = textAt(last, name) + textAt(value);
    else if (value) last[name] = value;
  }
}

function readFinish(choice: unknown, draft: ReplyDraft): void {
  const reason = textAt(choice, 'finish_reason');
  const error = valueAt(choice, 'error');
  if (error || FAILED_FINISH.test(reason)) throw new StreamedError(error ?? `The reply ended with "${reason}".`);
  if (FILTERED_FINISH.test(reason)) draft.finish = 'content-filter';
  else if (LENGTH_FINISH.test(reason)) draft.finish = 'length';
  else if (reason) draft.finish ??= 'stop';
}

export function readUsage(chunk: unknown, draft: ReplyDraft): void {
  const usage = valueAt(chunk, 'usage') ?? valueAt(chunk, 'x_groq', 'usage');
  if (usage === undefined) return;
  draft.usage = { ...draft.usage, ...usageOf(usage, numberAt(chunk, 'timings', 'cache_n')) };
  draft.dollars = dollarsOf(usage) ?? draft.dollars;
}

function usageOf(usage: unknown, cachedByTimings: number | undefined): Usage {
  const input = numberAt(usage, 'prompt_tokens');
  const completion = numberAt(usage, 'completion_tokens');
  // No prompt is empty: some servers fill in zeros for what they did not count.
  if (input === 0 && !completion) return {};
  // xAI and Gemini leave reasoning out of the completion's count, but not out of the total.
  const total = numberAt(usage, 'total_tokens') ?? 0;
  const hidden = input === undefined || completion === undefined ? 0 : Math.max(0, total - input - completion);
  return knownUsage({
    input,
    output: completion === undefined ? undefined : completion + hidden,
    reasoning: numberAt(usage, 'completion_tokens_details', 'reasoning_tokens') ?? (hidden || undefined),
    cacheRead:
      numberAt(usage, 'prompt_tokens_details', 'cached_tokens') ??
      numberAt(usage, 'prompt_cache_hit_tokens') ??
      cachedByTimings,
    cacheWrite: numberAt(usage, 'prompt_tokens_details', 'cache_write_tokens'),
  });
}

function dollarsOf(usage: unknown): number | undefined {
  const ticks = numberAt(usage, 'cost_in_usd_ticks');
  if (ticks !== undefined) return ticks / TICKS_PER_DOLLAR;
  const cost = numberAt(usage, 'cost');
  if (cost === undefined || valueAt(usage, 'is_byok') !== true) return cost;
  // With the user's own upstream key, OpenRouter's `cost` is only its fee.
  return cost + (numberAt(usage, 'cost_details', 'upstream_inference_cost') ?? 0);
}
