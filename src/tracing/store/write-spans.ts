import type { Connection } from '../../storage/connection.ts';
import { THIS_PROCESS } from '../../storage/owner.ts';
import type { Annotations } from '../annotations.ts';
import type { SpanRecord } from '../span-record.ts';
import type { TraceSummary } from '../traces.ts';
import { ChunkWriter } from './content/chunk-writer.ts';
import { joinPlaces } from './places.ts';
import { deleteSpans, headOf, isNews, spanInserter } from './span-rows.ts';
import { summarise } from './summarise.ts';
import { feedbackColumn, findTrace, insertTrace, resummarise, type TraceRow } from './trace-rows.ts';

/** Summarising reads every span, so a larger trace that is still growing is summarised when next read. */
const MAX_SPANS_SUMMARISED_AT_ONCE = 500;

export interface Arrival {
  readonly origin: TraceSummary['origin'];
  readonly spans: readonly SpanRecord[];
  /** By trace id. */
  readonly annotations: ReadonlyMap<string, Annotations>;
}

/** Adds spans, in whatever order they come, and returns the traces that changed. The same spans again change none. */
export function writeSpans(connection: Connection, place: number, { origin, spans, annotations }: Arrival): string[] {
  const live = origin === 'turn';
  const arrivedAt = Date.now();
  const writer = new ChunkWriter(connection);
  const insertSpan = spanInserter(connection, writer, live);
  const changed = new Set<string>();

  function begin(traceId: string, records: readonly SpanRecord[]): void {
    const news = records.map((record) => ({ record, head: headOf(record, live) }));
    const digest = summarise(news.map(({ head }) => head));
    const owner = digest.status === 'pending' ? THIS_PROCESS : null;
    const id = insertTrace(connection, { traceId, origin, arrivedAt, owner, place }, digest);
    for (const span of news) insertSpan(id, span);
    changed.add(traceId);
  }

  function extend(known: TraceRow, records: readonly SpanRecord[]): void {
    const news = records.filter((record) => isNews(connection, known.id, record, live));
    // A trace that arrives again in another window shows there too.
    const trace = { ...known, place: live ? known.place : joinPlaces(connection, known.place, place) };
    if (news.length === 0 && trace.place === known.place) return;
    for (const record of news) {
      deleteSpans(connection, writer, trace.id, record.spanId);
      insertSpan(trace.id, { record, head: headOf(record, live) });
    }
    const sql = 'UPDATE traces SET arrived_at = ?, place = ?, owner = coalesce(owner, ?) WHERE id = ?';
    connection.run(sql, arrivedAt, trace.place, THIS_PROCESS, trace.id);
    const putOff = trace.origin !== 'turn' && trace.spanCount >= MAX_SPANS_SUMMARISED_AT_ONCE;
    if (!putOff) resummarise(connection, trace);
    changed.add(trace.traceId);
  }

  for (const [traceId, records] of Map.groupBy(spans, (span) => span.traceId)) {
    const known = findTrace(connection, traceId);
    if (known) extend(known, eachOnce(records));
    else begin(traceId, eachOnce(records));
  }
  writer.finish();
  for (const [traceId, added] of annotations) {
    if (writeAnnotations(connection, traceId, added, live)) changed.add(traceId);
  }
  return [...changed];
}

/** In order of start time, keeping of each span the copy that got furthest. */
function eachOnce(records: readonly SpanRecord[]): SpanRecord[] {
  const byId = new Map<string, SpanRecord>();
  for (const record of records) {
    if (record.end > (byId.get(record.spanId)?.end ?? -1n)) byId.set(record.spanId, record);
  }
  return [...byId.values()].sort((a, b) => (a.start === b.start ? Number(b.end - a.end) : a.start < b.start ? -1 : 1));
}

/** What comes from a file only fills gaps: the user's own title and feedback win. Returns whether anything changed. */
function writeAnnotations(connection: Connection, traceId: string, added: Annotations, live: boolean): boolean {
  const { title, profile, feedback } = added;
  let changes = 0;
  if (title !== undefined) {
    changes += connection.run(
      'UPDATE groups SET title = ? WHERE id = (SELECT group_id FROM traces WHERE trace_id = ?) AND (? OR title IS NULL)',
      ...[title, traceId, Number(live)],
    );
  }
  if (profile) {
    changes += connection.run(
      `INSERT OR IGNORE INTO profiles
       SELECT profile_version, CAST(started_at AS INTEGER), ? FROM traces WHERE trace_id = ? AND profile_version = ?`,
      ...[profile.text, traceId, profile.version],
    );
  }
  const column = feedback && feedbackColumn(feedback);
  if (column) {
    changes += connection.run(
      'UPDATE traces SET feedback = ? WHERE trace_id = ? AND feedback IS NULL',
      column,
      traceId,
    );
  }
  return changes > 0;
}
