/** Short ways to write and read OTLP JSON in tests. */

export const traceIdOf = (number: number): string => number.toString(16).padStart(32, '0');
export const spanIdOf = (number: number): string => number.toString(16).padStart(16, '0');

const EPOCH = 1_790_000_000_000_000_000n;

function keyValues(attributes) {
  const typed = (value) => {
    if (Array.isArray(value)) return { arrayValue: { values: value.map(typed) } };
    if (typeof value === 'number') return Number.isInteger(value) ? { intValue: `${value}` } : { doubleValue: value };
    return typeof value === 'object' ? value : { [typeof value === 'string' ? 'stringValue' : 'boolValue']: value };
  };
  return Object.entries(attributes).map(([key, value]) => ({ key, value: typed(value) }));
}

/** A span in OTLP JSON. Ids are small numbers, and `at` and `ms` are milliseconds. Other fields go in as given. */
export function otlpSpan({
  trace = 1,
  id = 1,
  parent = 0,
  at = 0,
  ms = 10,
  attributes = {},
  events = [],
  ...fields
} = {}) {
  return {
    traceId: traceIdOf(trace),
    spanId: spanIdOf(id),
    ...(parent && { parentSpanId: spanIdOf(parent) }),
    name: `step ${id}`,
    kind: 1,
    startTimeUnixNano: String(EPOCH + BigInt(at * 1e6)),
    endTimeUnixNano: String(EPOCH + BigInt((at + ms) * 1e6)),
    attributes: keyValues(attributes),
    events: events.map((event) => ({ ...event, attributes: keyValues(event.attributes ?? {}) })),
    ...fields,
  };
}

export function otlpRequest(spans, resource = { 'service.name': 'shop' }) {
  return {
    resourceSpans: [{ resource: { attributes: keyValues(resource) }, scopeSpans: [{ scope: { name: 'lib' }, spans }] }],
  };
}

export function spansIn(request) {
  return request.resourceSpans.flatMap(({ scopeSpans }) => scopeSpans.flatMap(({ spans }) => spans));
}
