import type { Usage } from '../../../models/model.ts';
import { knownUsage } from '../../../models/usage.ts';
import type { RecordedSpan } from '../dialect.ts';
import { type Fields, fieldsOf } from './fields.ts';
import { amountOf, find, findAmount } from './sources.ts';

const COUNT_FIELDS = [
  ['input', 'inputTokens'],
  ['output', 'outputTokens'],
  ['reasoning', 'reasoningTokens'],
  ['cacheRead', 'cacheReadTokens'],
  ['cacheWrite', 'cacheWriteTokens'],
] as const;

/** What providers call each count in their usage objects, in lower case and without underscores. */
const NAMES = {
  input: /^(input|(input|prompt)tokens|prompttokencount)$/,
  output: /^(output|(output|completion)tokens|candidatestokencount)$/,
  total: /^(total|totaltokens|totaltokencount)$/,
  cacheRead: /cached|cacheread/,
  cacheWrite: /cachecreation|cachewrite/,
  reasoning: /reasoning|thought/,
};

/** Whichever way the span counts, `input` includes the cache and `output` includes the reasoning. */
export function usageOf(span: RecordedSpan): Usage | undefined {
  const usage: Record<string, number> = { ...find(span, 'usage', (value) => providerUsage(fieldsOf(value))) };
  for (const [count, field] of COUNT_FIELDS) {
    const tokens = findAmount(span, field);
    if (tokens !== undefined) usage[count] = tokens;
  }
  if (Object.keys(usage).length === 0) return undefined;
  // Some instrumentations copy Anthropic's input count, which leaves the cache out.
  const cached = (usage.cacheRead ?? 0) + (usage.cacheWrite ?? 0);
  return usage.input !== undefined && cached > usage.input ? { ...usage, input: usage.input + cached } : usage;
}

function countIn(fields: Fields, name: keyof typeof NAMES): number | undefined {
  const named = Object.keys(fields).filter((key) => NAMES[name].test(key.replaceAll('_', '').toLowerCase()));
  return named.map((key) => amountOf(fields[key])).find((amount) => amount !== undefined);
}

/**
 * A count in an object of details is part of its whole, as OpenAI has it. One that stands beside the whole is not, as
 * Anthropic and Langfuse have it, unless the total shows otherwise. Gemini's cache is part, and its thoughts are not.
 */
function providerUsage(fields: Fields): Usage | undefined {
  const [input, output] = [countIn(fields, 'input'), countIn(fields, 'output')];
  if (input === undefined && output === undefined) return undefined;
  const details: Fields = Object.assign({}, ...Object.values(fields).map(fieldsOf));
  const complete = countIn(fields, 'total') === (input ?? 0) + (output ?? 0);
  const beside = (name: keyof typeof NAMES): number => (complete ? 0 : (countIn(fields, name) ?? 0));
  const anywhere = (name: keyof typeof NAMES): number | undefined => countIn(fields, name) ?? countIn(details, name);
  const isGemini = 'prompt_token_count' in fields || 'promptTokenCount' in fields;
  return knownUsage({
    input: input === undefined || isGemini ? input : input + beside('cacheRead') + beside('cacheWrite'),
    output: output === undefined ? undefined : output + beside('reasoning'),
    reasoning: anywhere('reasoning'),
    cacheRead: anywhere('cacheRead'),
    cacheWrite: anywhere('cacheWrite'),
  });
}
