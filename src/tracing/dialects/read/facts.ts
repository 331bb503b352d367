import type { Usage } from '../../../models/model.ts';
import { FIGURES, type Figure } from '../../../models/usage.ts';
import type { SpanKind, Status } from '../../span.ts';
import { millisecondsOf, plainValues, type SpanRecord, STATUS_CODE } from '../../span-record.ts';
import type { RecordedSpan } from '../dialect.ts';
import { firstText, listOf } from './fields.ts';
import { find, findAmount, findName } from './sources.ts';
import { usageOf } from './usage.ts';

/** What lists and summaries need of a span, whichever dialect it is in. */
export interface SpanFacts {
  readonly service: string;
  /** Where the span's own name is only a template. */
  readonly name?: string;
  readonly usage?: Usage;
  readonly cost?: number;
  /** The cost comes from a list of prices, not from whoever charged it. */
  readonly computed?: boolean;
  readonly model?: string;
  readonly provider?: string;
  readonly firstTokenMs?: number;
  readonly conversationId?: string;
  readonly user?: string;
  /** The name of the tool or agent, on a span of that kind. */
  readonly actor?: string;
  /** Groundwork recorded it. */
  readonly own?: boolean;
  /** These are only on the root of a turn. */
  readonly profileVersion?: string;
  readonly replayOf?: string;
  readonly partial?: readonly Figure[];
}

export interface SpanReading {
  readonly kind: SpanKind;
  readonly status: Status;
  readonly facts: SpanFacts;
}

/** What the dialects call each kind, beside its own name. */
const KIND_NAMES: Readonly<Record<SpanKind, readonly string[]>> = {
  agent: ['invoke_agent', 'create_agent'],
  model: ['chat', 'text_completion', 'generate_content', 'llm', 'completion', 'generation', 'dogenerate', 'dostream'],
  tool: ['execute_tool', 'toolcall'],
  chain: [
    ...['invoke_workflow', 'agent_step', 'prompt', 'workflow', 'task'],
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

const FIRST_TOKEN_EVENT = /^(ai\.stream\.firstChunk|llm\.content\.completion\.chunk|First Token Stream Event)$/;

export function recordedSpan({ name, body }: SpanRecord): RecordedSpan {
  const events = (body.events ?? []).map((event) => ({ name: event.name, attributes: plainValues(event.attributes) }));
  return { name, attributes: plainValues(body.attributes), events };
}

export function readSpan(record: SpanRecord): SpanReading {
  const span = recordedSpan(record);
  const { attributes } = span;
  const model = findName(span, 'model');
  const kind = kindOf(span, model);
  const own = 'groundwork.kind' in attributes;
  const usage = usageOf(span);
  const costSource = attributes['groundwork.cost.source'];
  const facts: SpanFacts = {
    service: firstText(record.producer.resource, 'service.name') ?? 'unknown_service',
    name: findName(span, 'name'),
    usage,
    cost: findAmount(span, 'cost'),
    computed: costSource === 'library' || costSource === 'user' || undefined,
    model,
    provider: model && findName(span, 'provider'),
    firstTokenMs: findAmount(span, 'firstTokenMs') ?? firstTokenEventOf(record),
    conversationId: findName(span, 'conversation'),
    user: findName(span, 'user'),
    actor: kind === 'tool' || kind === 'agent' ? findName(span, kind) : undefined,
    own: own || undefined,
    ...(own && record.parentId === undefined && turnFacts(span)),
  };
  const status = statusOf(record);
  return { kind, status: status === 'success' && !own && hasFailed(record, span, kind) ? 'failure' : status, facts };
}

/** OTLP has no code for pending, cancelled or aborted, so Groundwork's spans carry their status in an attribute. */
export function statusOf({ body }: SpanRecord): Status {
  const own = body.attributes['groundwork.status'];
  return STATUSES.find((status) => status === own) ?? (body.status.code === STATUS_CODE.error ? 'failure' : 'success');
}

/** Many libraries record a failure and leave the status unset. Elsewhere than on a call, exceptions are routine. */
function hasFailed({ body }: SpanRecord, span: RecordedSpan, kind: SpanKind): boolean {
  if (find(span, 'failure', () => true)) return true;
  if (body.status.code !== STATUS_CODE.unset || (kind !== 'tool' && kind !== 'model')) return false;
  return 'error.type' in span.attributes || span.events.some(({ name }) => name === 'exception');
}

function kindOf(span: RecordedSpan, model: string | undefined): SpanKind {
  // Vercel AI names an operation by a path, such as `ai.streamText.doStream`.
  const named = find(span, 'kind', (name) => KINDS.get(String(name).split('.').at(-1)?.trim().toLowerCase() ?? ''));
  if (named) return named;
  if (model !== undefined) return 'model';
  return 'gen_ai.tool.name' in span.attributes ? 'tool' : 'custom';
}

function turnFacts({ attributes }: RecordedSpan): Partial<SpanFacts> {
  const marked = listOf(attributes['groundwork.usage.partial']);
  return {
    profileVersion: firstText(attributes, 'groundwork.profile.version'),
    replayOf: firstText(attributes, 'groundwork.replay_of'),
    partial: marked.length > 0 ? FIGURES.filter((figure) => marked.includes(figure)) : undefined,
  };
}

function firstTokenEventOf({ body, start }: SpanRecord): number | undefined {
  const event = body.events?.find(({ name }) => FIRST_TOKEN_EVENT.test(name));
  return event && Math.max(0, millisecondsOf(BigInt(event.timeUnixNano) - start));
}
