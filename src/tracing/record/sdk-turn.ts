import { type HrTime, SpanKind as OtelKind, ROOT_CONTEXT, SpanStatusCode, trace } from '@opentelemetry/api';
import { resourceFromAttributes } from '@opentelemetry/resources';
import { AlwaysOnSampler, type Span as SdkSpan, TracerProvider } from '@opentelemetry/sdk-trace';
import { messageOf } from '../../base/log.ts';
import { ModelError } from '../../models/errors/model-error.ts';
import type { Attributes, Outcome, Profile, Span, SpanKind, TurnSpan, TurnStart } from '../span.ts';
import { OWN_SERVICE, type Producer, type SpanRecord, type Values } from '../span-record.ts';
import { startClock } from './clock.ts';
import type { LiveSpan, TurnWriter } from './turn-writer.ts';
import { traceparentOf, unrecordedSpan } from './unrecorded.ts';

const PRODUCER = { resource: { 'service.name': OWN_SERVICE }, scope: { name: OWN_SERVICE } } satisfies Producer;

/** Never registered: other extensions share this process, and may have a global provider of their own. */
const tracer = new TracerProvider({
  resource: resourceFromAttributes(PRODUCER.resource),
  sampler: new AlwaysOnSampler(),
  spanLimits: {
    attributeCountLimit: Infinity,
    attributeValueLengthLimit: Infinity,
    attributePerEventCountLimit: Infinity,
    eventCountLimit: Infinity,
  },
}).getTracer(PRODUCER.scope.name);

/** The kinds for which the GenAI conventions define an operation. */
const OPERATIONS: Partial<Record<SpanKind, { readonly name: string; readonly kind: OtelKind }>> = {
  agent: { name: 'invoke_agent', kind: OtelKind.INTERNAL },
  tool: { name: 'execute_tool', kind: OtelKind.INTERNAL },
  planning: { name: 'plan', kind: OtelKind.INTERNAL },
  model: { name: 'chat', kind: OtelKind.CLIENT },
  embedding: { name: 'embeddings', kind: OtelKind.CLIENT },
  retriever: { name: 'retrieval', kind: OtelKind.CLIENT },
};

interface Recording {
  readonly writer: TurnWriter;
  readonly sendTraceparent: boolean;
  readonly warn: (error: unknown) => void;
}

type Turn = Recording & { readonly now: () => number };

export function startSdkTurn({ conversationId, question, replayOf }: TurnStart, recording: Recording): TurnSpan {
  return new RecordedSpan({ ...recording, now: startClock() }, undefined, {
    name: 'invoke_agent Groundwork',
    kind: 'agent',
    attributes: {
      'gen_ai.agent.name': 'Groundwork',
      'gen_ai.conversation.id': conversationId,
      'gen_ai.input.messages': JSON.stringify([{ role: 'user', parts: [{ type: 'text', content: question }] }]),
      'groundwork.replay_of': replayOf,
    },
  });
}

class RecordedSpan implements TurnSpan, LiveSpan {
  readonly traceId: string;
  readonly spanId: string;
  readonly traceparent: string | undefined;
  readonly #turn: Turn;
  readonly #span: SdkSpan;
  readonly #children: RecordedSpan[] = [];

  constructor(
    turn: Turn,
    parent: SdkSpan | undefined,
    start: { name: string; kind: SpanKind; attributes?: Attributes; at?: number },
  ) {
    const operation = OPERATIONS[start.kind];
    const attributes = definedOf({
      'gen_ai.operation.name': operation?.name,
      'groundwork.kind': start.kind,
      'groundwork.status': 'pending',
      ...start.attributes,
    });
    const options = { kind: operation?.kind, attributes, startTime: start.at ?? turn.now() };
    const context = parent ? trace.setSpan(ROOT_CONTEXT, parent) : ROOT_CONTEXT;
    this.#turn = turn;
    this.#span = tracer.startSpan(start.name, options, context) as SdkSpan;
    ({ traceId: this.traceId, spanId: this.spanId } = this.#span.spanContext());
    this.traceparent = turn.sendTraceparent ? traceparentOf(this.traceId, this.spanId) : undefined;
    turn.writer.noteChange(this);
  }

  child(name: string, kind: SpanKind, attributes?: Attributes, at?: number): Span {
    try {
      if (!this.#turn.writer.done) {
        const child = new RecordedSpan(this.#turn, this.#span, { name, kind, attributes, at });
        this.#children.push(child);
        return child;
      }
    } catch (error) {
      this.#turn.warn(error);
    }
    return unrecordedSpan(this.traceId, this.#turn.sendTraceparent);
  }

  set(attributes: Attributes): void {
    this.#change((span) => span.setAttributes(definedOf(attributes)));
  }

  event(name: string, attributes: Attributes = {}): void {
    this.#change((span) => span.addEvent(name, definedOf(attributes), this.#turn.now()));
  }

  setProfile(profile: Profile): void {
    this.#turn.writer.noteProfile(profile);
    this.set({ 'groundwork.profile.version': profile.version });
  }

  end(outcome: Outcome, at = this.#turn.now()): void {
    if (this.#span.ended) return;
    if (outcome.status === 'failure') {
      this.#change((span) => recordFailure(span, outcome.error, outcome.severity ?? 'error', at));
    }
    this.#close(outcome.status, at);
    if (!this.#span.parentSpanContext) this.#turn.writer.finish();
  }

  snapshot(): SpanRecord {
    const { name, kind, status, attributes, events, startTime, endTime, ended, parentSpanContext } = this.#span;
    return {
      traceId: this.traceId,
      spanId: this.spanId,
      parentId: parentSpanContext?.spanId,
      name,
      start: nanosecondsOf(startTime),
      end: nanosecondsOf(ended ? endTime : startTime),
      producer: PRODUCER,
      body: {
        // OTLP counts kinds from 1, the API from 0.
        kind: kind + 1,
        status: { code: status.code, message: status.message || undefined },
        attributes: attributes as Values,
        events: events.map((event) => ({
          name: event.name,
          timeUnixNano: String(nanosecondsOf(event.time)),
          attributes: (event.attributes ?? {}) as Values,
        })),
      },
    };
  }

  /** Spans left open below this one end with it, in the same way. */
  #close(status: Outcome['status'], at: number): void {
    for (const child of this.#children) child.#close(status, at);
    this.#change((span) => {
      span.setAttribute('groundwork.status', status);
      if (status === 'success') span.setStatus({ code: SpanStatusCode.OK });
      if (status === 'failure') span.setStatus({ code: SpanStatusCode.ERROR, message: span.status.message });
      span.end(at);
    });
  }

  #change(change: (span: SdkSpan) => void): void {
    if (this.#span.ended) return;
    try {
      change(this.#span);
    } catch (error) {
      this.#turn.warn(error);
    }
    this.#turn.writer.noteChange(this);
  }
}

function recordFailure(span: SdkSpan, error: unknown, severity: string, at: number): void {
  const name = error instanceof Error ? error.name : 'Error';
  const message = messageOf(error);
  span.setAttributes({
    'error.type': span.attributes['error.type'] ?? (error instanceof ModelError ? error.kind : name),
    'groundwork.error.severity': severity,
  });
  span.setStatus({ code: SpanStatusCode.ERROR, message });
  span.recordException({ name, message, stack: error instanceof Error ? error.stack : undefined }, at);
}

/** Also drops NaN and the infinities, which JSON cannot hold. */
function definedOf(attributes: Attributes): Attributes {
  return Object.fromEntries(
    Object.entries(attributes).filter(([, value]) =>
      typeof value === 'number' ? Number.isFinite(value) : value !== undefined,
    ),
  );
}

function nanosecondsOf([seconds, nanoseconds]: HrTime): bigint {
  return BigInt(seconds) * 1_000_000_000n + BigInt(Math.round(nanoseconds));
}
