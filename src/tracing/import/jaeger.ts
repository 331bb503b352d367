import {
  idOf,
  isObject,
  type Loose,
  listOf,
  nanosecondsOf,
  objectOf,
  type SpanOrProblem,
  textOf,
  valuesOf,
} from '../otlp/fields.ts';
import { attempt, readSpan } from '../otlp/read-otlp.ts';
import type { Producer, SpanRecord, Values } from '../span-record.ts';

const MICROSECOND = 1000n;

/** The OTLP field for each of Jaeger's tag types that a plain JSON value does not already tell. */
const TYPED_FIELDS = new Map([
  ['int64', 'intValue'],
  ['float64', 'doubleValue'],
  ['bool', 'boolValue'],
  ['binary', 'bytesValue'],
]);

/** Reads one trace as Jaeger's API and its "Download JSON" give it. */
export function* readJaeger(trace: Loose): Generator<SpanOrProblem> {
  const producers = new Map<string, Producer>();
  for (const span of listOf(trace.spans)) {
    yield attempt(objectOf(span).operationName, () => {
      if (!isObject(span)) throw new Error('it is not an object');
      return spanOf(span, trace, (producer) => {
        const key = JSON.stringify(producer);
        if (!producers.has(key)) producers.set(key, producer);
        return producers.get(key) ?? producer;
      });
    });
  }
}

function spanOf(span: Loose, trace: Loose, share: (producer: Producer) => Producer): SpanRecord {
  // Jaeger keeps in tags what OTLP has fields for.
  const {
    'span.kind': kind,
    'otel.status_code': code,
    'otel.status_description': message,
    'otel.scope.name': scopeName,
    'otel.scope.version': scopeVersion,
    'otel.library.name': libraryName,
    'otel.library.version': libraryVersion,
    error,
    ...attributes
  } = tagsOf(span.tags);
  const failed = error === true || error === 'true';
  const { serviceName, tags } = objectOf(span.process ?? objectOf(trace.processes)[textOf(span.processID) ?? '']);
  const service = textOf(serviceName);
  const producer = share({
    resource: { ...(service && { 'service.name': service }), ...tagsOf(tags) },
    scope: { name: textOf(scopeName ?? libraryName), version: textOf(scopeVersion ?? libraryVersion) },
  });

  const traceId = idOf(span.traceID ?? trace.traceID, 16, 'trace id');
  const references = listOf(span.references).map(objectOf);
  const own = references.filter((it) => idOf(it.traceID ?? traceId, 16, 'linked trace id') === traceId);
  const parent = own.find(({ refType }) => refType === 'CHILD_OF') ?? own[0];
  if (span.startTime === undefined || span.startTime === null) throw new Error('it has no start time');
  const start = nanosecondsOf(span.startTime, 'start time', MICROSECOND);
  const otlp = {
    traceId,
    spanId: span.spanID,
    parentSpanId: parent?.spanID ?? span.parentSpanID,
    name: span.operationName,
    kind,
    startTimeUnixNano: start,
    endTimeUnixNano: start + nanosecondsOf(span.duration, 'duration', MICROSECOND),
    status: { code: failed ? 'ERROR' : code, message },
    // Some applications put the error's text in this tag.
    attributes: failed || !error ? attributes : { ...attributes, error },
    events: listOf(span.logs).map((log) => eventOf(objectOf(log))),
    links: references
      .filter((it) => it !== parent)
      .map((it) => ({ traceId: it.traceID ?? traceId, spanId: it.spanID })),
  };
  return readSpan(otlp, producer);
}

function eventOf(log: Loose): Loose {
  const { event, ...attributes } = tagsOf(log.fields);
  return { name: event ?? 'log', timeUnixNano: nanosecondsOf(log.timestamp, 'log time', MICROSECOND), attributes };
}

function tagsOf(tags: unknown): Values {
  const pairs = listOf(tags)
    .map(objectOf)
    .map(({ key, type, value }) => {
      const field = TYPED_FIELDS.get(textOf(type)?.toLowerCase() ?? '');
      return { key, value: field ? { [field]: value } : value };
    });
  return valuesOf(pairs);
}
