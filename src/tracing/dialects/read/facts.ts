import type { Usage } from '../../../models/model.ts';
import type { SpanKind, Status } from '../../span.ts';
import { millisecondsOf, plainValue, type SpanRecord, STATUS_CODE, type Values } from '../../span-record.ts';

/** What lists and summaries need of a span, whichever convention it follows. */
export interface SpanFacts {
  readonly service: string;
  readonly usage?: Usage;
  readonly cost?: number;
  readonly model?: string;
  readonly firstTokenMs?: number;
  readonly conversationId?: string;
  /** These three are only on the root of a turn. */
  readonly question?: string;
  readonly profileVersion?: string;
  readonly replayOf?: string;
}

/** A question names its trace in lists, where a pasted log would only slow them. */
const MAX_QUESTION_CHARACTERS = 1000;

// Each list of keys is in the order GenAI, OpenInference, OpenLLMetry, Vercel AI.
const USAGE_KEYS = Object.entries({
  input: [
    'gen_ai.usage.input_tokens',
    'llm.token_count.prompt',
    'gen_ai.usage.prompt_tokens',
    'ai.usage.inputTokens',
    'ai.usage.promptTokens',
    'ai.usage.tokens',
  ],
  output: [
    'gen_ai.usage.output_tokens',
    'llm.token_count.completion',
    'gen_ai.usage.completion_tokens',
    'ai.usage.outputTokens',
    'ai.usage.completionTokens',
  ],
  reasoning: [
    'gen_ai.usage.reasoning.output_tokens',
    'llm.token_count.completion_details.reasoning',
    'gen_ai.usage.reasoning_tokens',
    'llm.usage.reasoning_tokens',
    'ai.usage.reasoningTokens',
    'ai.usage.outputTokenDetails.reasoningTokens',
  ],
  cacheRead: [
    'gen_ai.usage.cache_read.input_tokens',
    'llm.token_count.prompt_details.cache_read',
    'gen_ai.usage.cache_read_input_tokens',
    'ai.usage.cachedInputTokens',
    'ai.usage.inputTokenDetails.cacheReadTokens',
  ],
  cacheWrite: [
    'gen_ai.usage.cache_write.input_tokens',
    'gen_ai.usage.cache_creation.input_tokens',
    'llm.token_count.prompt_details.cache_write',
    'gen_ai.usage.cache_creation_input_tokens',
    'ai.usage.inputTokenDetails.cacheWriteTokens',
  ],
} satisfies Record<keyof Usage, string[]>);

const COST_KEYS = ['groundwork.cost', 'gen_ai.usage.cost', 'llm.cost.total'];

/** The requested name comes first: a failed attempt has no other, and must be found under the same model. */
export const MODEL_KEYS = [
  'gen_ai.request.model',
  'gen_ai.response.model',
  'llm.model_name',
  'embedding.model_name',
  'reranker.model_name',
  'ai.model.id',
  'ai.response.model',
];

export const CONVERSATION_KEYS = [
  'gen_ai.conversation.id',
  'session.id',
  'traceloop.association.properties.conversation_id',
  'traceloop.association.properties.session_id',
  'traceloop.association.properties.chat_id',
  'traceloop.association.properties.thread_id',
  'ai.telemetry.metadata.conversationId',
  'ai.telemetry.metadata.sessionId',
];

export const KIND_KEYS = [
  'groundwork.kind',
  'gen_ai.operation.name',
  'openinference.span.kind',
  'llm.request.type',
  'traceloop.span.kind',
  'ai.operationId',
];

const KIND_NAMES: Readonly<Record<SpanKind, readonly string[]>> = {
  agent: ['invoke_agent', 'create_agent'],
  model: ['chat', 'text_completion', 'generate_content', 'llm', 'completion', 'dogenerate', 'dostream'],
  tool: ['execute_tool', 'toolcall'],
  chain: [
    ...['invoke_workflow', 'prompt', 'workflow', 'task'],
    ...['generatetext', 'streamtext', 'generateobject', 'streamobject', 'embed', 'embedmany'],
  ],
  retriever: ['retrieval', 'reranker', 'rerank', 'dorerank'],
  embedding: ['embeddings', 'doembed'],
  planning: ['plan', 'decision'],
  handoff: ['agent_handoff'],
  guardrail: [],
  evaluator: [],
  custom: [],
};

const KINDS = new Map(
  Object.entries(KIND_NAMES).flatMap(([kind, names]) => [kind, ...names].map((name) => [name, kind as SpanKind])),
);

const STATUSES: readonly Status[] = ['pending', 'success', 'failure', 'cancelled', 'aborted'];

export function kindOf({ body: { attributes } }: SpanRecord): SpanKind {
  for (const key of KIND_KEYS) {
    const name = attributes[key];
    // Vercel AI names an operation by a path, such as `ai.streamText.doStream`.
    const kind =
      typeof name === 'string' &&
      KINDS.get(
        name
          .slice(name.lastIndexOf('.') + 1)
          .trim()
          .toLowerCase(),
      );
    if (kind) return kind;
  }
  return firstText(attributes, MODEL_KEYS) === undefined ? 'custom' : 'model';
}

/** OTLP has no code for pending, cancelled or aborted, so Groundwork's spans carry their status in an attribute. */
export function statusOf({ body }: SpanRecord): Status {
  const own = body.attributes['groundwork.status'];
  return STATUSES.find((status) => status === own) ?? (body.status.code === STATUS_CODE.error ? 'failure' : 'success');
}

export function factsOf(span: SpanRecord): SpanFacts {
  const { attributes } = span.body;
  const facts = {
    service: firstText(span.producer.resource, ['service.name']) ?? 'unknown_service',
    usage: usageOf(attributes),
    cost: firstAmount(attributes, COST_KEYS),
    model: firstText(attributes, MODEL_KEYS),
    firstTokenMs: firstTokenOf(span),
    conversationId: firstText(attributes, CONVERSATION_KEYS),
  };
  if (span.parentId !== undefined || attributes['groundwork.kind'] === undefined) return facts;
  return {
    ...facts,
    question: questionOf(attributes),
    profileVersion: firstText(attributes, ['groundwork.profile.version']),
    replayOf: firstText(attributes, ['groundwork.replay_of']),
  };
}

function usageOf(attributes: Values): Usage | undefined {
  let usage: Record<string, number> | undefined;
  for (const [field, keys] of USAGE_KEYS) {
    const tokens = firstAmount(attributes, keys);
    if (tokens === undefined) continue;
    usage ??= {};
    usage[field] = tokens;
  }
  if (usage?.input === undefined) return usage;
  // Some instrumentations copy Anthropic's input count, which leaves the cache out.
  const cached = (usage.cacheRead ?? 0) + (usage.cacheWrite ?? 0);
  return cached > usage.input ? { ...usage, input: usage.input + cached } : usage;
}

const FIRST_TOKEN_EVENT = /^(ai\.stream\.firstChunk|llm\.content\.completion\.chunk|First Token Stream Event)$/;

function firstTokenOf({ body, start }: SpanRecord): number | undefined {
  const seconds = firstAmount(body.attributes, ['gen_ai.response.time_to_first_chunk']);
  if (seconds !== undefined) return seconds * 1000;
  const event = body.events?.find(({ name }) => FIRST_TOKEN_EVENT.test(name));
  const untilEvent = event && Math.max(0, millisecondsOf(BigInt(event.timeUnixNano) - start));
  return firstAmount(body.attributes, ['ai.response.msToFirstChunk']) ?? untilEvent;
}

function questionOf(attributes: Values): string | undefined {
  try {
    const question: unknown = JSON.parse(String(attributes['gen_ai.input.messages'])).at(-1).parts[0].content;
    return typeof question === 'string' ? question.slice(0, MAX_QUESTION_CHARACTERS) : undefined;
  } catch {
    // Recorded without content, or an imported file holds something else here.
    return undefined;
  }
}

function firstText(attributes: Values, keys: readonly string[]): string | undefined {
  for (const key of keys) {
    const value = attributes[key];
    if ((typeof value === 'string' && value !== '') || typeof value === 'number') return String(value);
  }
  return undefined;
}

/** Some exporters write numbers as strings. */
function firstAmount(attributes: Values, keys: readonly string[]): number | undefined {
  for (const key of keys) {
    const value = attributes[key];
    if (value === undefined) continue;
    const plain = plainValue(value);
    const amount = typeof plain === 'string' ? Number(plain.trim() || Number.NaN) : plain;
    if (typeof amount === 'number' && amount >= 0 && amount <= Number.MAX_SAFE_INTEGER) return amount;
  }
  return undefined;
}
