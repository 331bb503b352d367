import { CONVERSATION_KEYS, KIND_KEYS, MODEL_KEYS } from './dialects/read/facts.ts';
import type { Producer, SpanRecord, Value, Values } from './span-record.ts';

// These lists say what stays, since an application may put its users' text under any name at all.

const LABELS = new Set([
  ...KIND_KEYS,
  ...MODEL_KEYS,
  ...CONVERSATION_KEYS,
  ...['gen_ai.provider.name', 'gen_ai.system', 'gen_ai.output.type', 'gen_ai.data_source.id'],
  ...['gen_ai.agent.id', 'gen_ai.agent.name', 'gen_ai.workflow.name'],
  ...['gen_ai.tool.name', 'gen_ai.tool.type', 'gen_ai.tool.call.id'],
  ...['gen_ai.response.id', 'gen_ai.response.finish_reasons', 'gen_ai.request.reasoning_effort'],
  ...['gen_ai.evaluation.name', 'gen_ai.evaluation.score.label', 'evaluation.name', 'evaluation.label'],
  ...['llm.provider', 'llm.system', 'llm.finish_reason', 'agent.name', 'tool.name', 'tool_call.id'],
  ...['llm.response.finish_reason', 'traceloop.entity.name', 'traceloop.workflow.name'],
  ...['ai.model.provider', 'ai.response.id', 'ai.response.finishReason', 'ai.toolCall.name', 'ai.toolCall.id'],
  ...['ai.telemetry.functionId', 'error.type', 'exception.type', 'server.address'],
  ...['http.method', 'http.request.method', 'http.route', 'rpc.system', 'rpc.service', 'rpc.method'],
  ...['db.system', 'db.system.name', 'db.operation', 'db.operation.name'],
  ...['service.name', 'service.namespace', 'service.version', 'service.instance.id', 'deployment.environment.name'],
  ...['telemetry.sdk.name', 'telemetry.sdk.language', 'telemetry.sdk.version'],
]);

/** Under these, only numbers and booleans stay: `gen_ai.request.` also holds stop sequences, for one. */
const MEASURE_PREFIXES = [
  ...['gen_ai.usage.', 'gen_ai.request.', 'gen_ai.response.', 'gen_ai.conversation.', 'gen_ai.evaluation.score.'],
  ...['llm.token_count.', 'llm.cost.', 'llm.usage.', 'llm.is_streaming', 'evaluation.score'],
  ...['ai.usage.', 'ai.settings.', 'ai.response.ms', 'ai.response.avg'],
  ...['http.status_code', 'http.response.status_code', 'server.port'],
];

/** Logging bridges name an event by its message. Anything but an identifier is taken for one. */
const EVENT_NAME = /^([\w.:-]{1,80}|First Token Stream Event)$/;

const producers = new WeakMap<Producer, Producer>();

/** The span with its name, timings, usage and labels, and no text from questions, files, answers or errors. */
export function withoutContent(span: SpanRecord): SpanRecord {
  const { body } = span;
  return {
    ...span,
    producer: producerWithoutContent(span.producer),
    body: {
      ...body,
      status: { code: body.status.code },
      traceState: undefined,
      attributes: keptOf(body.attributes),
      events: body.events?.map((event) => ({
        ...event,
        name: EVENT_NAME.test(event.name) ? event.name : 'event',
        attributes: keptOf(event.attributes),
      })),
      links: body.links?.map((link) => ({ ...link, traceState: undefined, attributes: keptOf(link.attributes) })),
    },
  };
}

/** Remembered, so that spans which shared a producer still do. */
function producerWithoutContent(producer: Producer): Producer {
  const { name, version } = producer.scope;
  const kept = producers.get(producer) ?? {
    ...producer,
    resource: keptOf(producer.resource),
    scope: { name, version },
  };
  producers.set(producer, kept);
  return kept;
}

function keptOf(attributes: Values): Values {
  return Object.fromEntries(Object.entries(attributes).filter(([key, value]) => stays(key, value)));
}

function stays(key: string, value: Value): boolean {
  if (key.startsWith('groundwork.')) return !/^groundwork\.content(\.|$)/.test(key);
  return LABELS.has(key) || (isMeasure(value) && MEASURE_PREFIXES.some((prefix) => key.startsWith(prefix)));
}

function isMeasure(value: Value): boolean {
  if (typeof value === 'string') return /^\d{1,12}(\.\d+)?$/.test(value);
  return typeof value !== 'object' || (value !== null && 'doubleValue' in value);
}
