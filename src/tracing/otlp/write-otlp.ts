import { isList, type SpanRecord, type Value, type Values } from '../span-record.ts';
import type { OtlpTraces } from '../traces.ts';

/** Strict OTLP JSON: ids in hex, enums as integers, 64-bit integers as strings. */
export function writeOtlp(spans: readonly SpanRecord[]): OtlpTraces {
  const producers = [...Map.groupBy(spans, ({ producer }) => producer)];
  const resources = Map.groupBy(producers, ([{ resource, resourceSchemaUrl }]) =>
    JSON.stringify([resource, resourceSchemaUrl]),
  );
  const resourceSpans = [...resources.values()].map((scopes) => {
    const { resource = {}, resourceSchemaUrl } = scopes[0]?.[0] ?? {};
    return {
      resource: { attributes: keyValuesOf(resource) },
      scopeSpans: scopes.map(([{ scope, scopeSchemaUrl }, members]) => ({
        scope: { ...scope, ...(scope.attributes && { attributes: keyValuesOf(scope.attributes) }) },
        spans: members.map(spanOf),
        ...(scopeSchemaUrl && { schemaUrl: scopeSchemaUrl }),
      })),
      ...(resourceSchemaUrl && { schemaUrl: resourceSchemaUrl }),
    };
  });
  return { resourceSpans };
}

function spanOf({ traceId, spanId, parentId, name, start, end, body }: SpanRecord): object {
  return {
    traceId,
    spanId,
    ...(parentId && { parentSpanId: parentId }),
    name,
    startTimeUnixNano: String(start),
    endTimeUnixNano: String(end),
    ...withKeyValues(body),
    events: body.events?.map(withKeyValues) ?? [],
    links: body.links?.map(withKeyValues) ?? [],
  };
}

function withKeyValues(holder: { readonly attributes: Values }): object {
  return { ...holder, attributes: keyValuesOf(holder.attributes) };
}

function keyValuesOf(values: Values): object[] {
  return Object.entries(values).map(([key, value]) => ({ key, value: anyValueOf(value) }));
}

function anyValueOf(value: Value): object {
  if (value === null) return {};
  if (typeof value === 'string') return { stringValue: value };
  if (typeof value === 'boolean') return { boolValue: value };
  if (typeof value === 'number')
    return Number.isSafeInteger(value) ? { intValue: String(value) } : { doubleValue: value };
  if (isList(value)) return { arrayValue: { values: value.map(anyValueOf) } };
  return 'kvlistValue' in value ? { kvlistValue: { values: keyValuesOf(value.kvlistValue) } } : value;
}
