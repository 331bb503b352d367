import { type Attributes, type HrTime, TraceFlags } from '@opentelemetry/api';
import { OTLPTraceExporter } from '@opentelemetry/exporter-trace-otlp-proto';
import { resourceFromAttributes } from '@opentelemetry/resources';
import type { ReadableSpan } from '@opentelemetry/sdk-trace';
import { type Producer, plainValues, type SpanRecord, type Values } from '../span-record.ts';
import type { DestinationHeaders } from './headers.ts';

/** Sends the spans of one producer as one request. The exporter retries passing failures for ten seconds. */
export async function postSpans(
  url: URL,
  headers: DestinationHeaders,
  producer: Producer,
  spans: readonly SpanRecord[],
): Promise<void> {
  const exporter = withoutOtelVariables(() => new OTLPTraceExporter({ url: url.href, headers, keepAlive: false }));
  const origin = {
    resource: resourceFromAttributes(attributesOf(producer.resource)),
    instrumentationScope: { name: producer.scope.name ?? '' },
  };
  const readable = spans.map((span) => ({ ...origin, ...readableOf(span) }));
  try {
    await new Promise<void>((resolve, reject) =>
      exporter.export(readable, ({ code, error }) => (code === 0 ? resolve() : reject(error ?? new Error('refused')))),
    );
  } finally {
    await exporter.shutdown();
  }
}

/**
 * The exporter's constructor adds the headers and client certificates in `OTEL_*` variables, which were meant for some
 * other collector, and has no option against it. It runs without a pause, so no other code sees them missing.
 */
function withoutOtelVariables<T>(construct: () => T): T {
  const hidden = Object.entries(process.env).filter(([name]) => /^OTEL_/i.test(name));
  for (const [name] of hidden) delete process.env[name];
  try {
    return construct();
  } finally {
    Object.assign(process.env, Object.fromEntries(hidden));
  }
}

function readableOf(span: SpanRecord): Omit<ReadableSpan, 'resource' | 'instrumentationScope'> {
  const { traceId, spanId, parentId, name, start, end, body } = span;
  const traceFlags = TraceFlags.SAMPLED;
  return {
    name,
    // OTLP counts kinds from 1, the API from 0.
    kind: body.kind - 1,
    spanContext: () => ({ traceId, spanId, traceFlags }),
    parentSpanContext: parentId === undefined ? undefined : { traceId, spanId: parentId, traceFlags },
    startTime: hrTimeOf(start),
    endTime: hrTimeOf(end),
    duration: hrTimeOf(end - start),
    ended: true,
    status: body.status,
    attributes: attributesOf(body.attributes),
    events: (body.events ?? []).map((event) => ({
      name: event.name,
      time: hrTimeOf(BigInt(event.timeUnixNano)),
      attributes: attributesOf(event.attributes) as ReadableSpan['events'][number]['attributes'],
    })),
    links: [],
    droppedAttributesCount: 0,
    droppedEventsCount: 0,
    droppedLinksCount: 0,
  };
}

const attributesOf = (values: Values): Attributes => plainValues(values) as Attributes;

function hrTimeOf(nanoseconds: bigint): HrTime {
  return [Number(nanoseconds / 1_000_000_000n), Number(nanoseconds % 1_000_000_000n)];
}
