import type { Connection } from '../../storage/connection.ts';
import { THIS_PROCESS } from '../../storage/owner.ts';
import type { Annotations } from '../annotations.ts';
import type { SpanRecord } from '../span-record.ts';
import type { TraceSummary } from '../traces.ts';
import { releaseChunks } from './chunks.ts';
import { joinPlaces } from './places.ts';
import { deleteSpans, headOf, insertSpans, isNews, type NewSpan } from './span-rows.ts';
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
  const rows: (NewSpan & { trace: number })[] = [];
  const grown: TraceRow[] = [];
  const replaced: number[] = [];
  const changed = new Set<string>();
  for (const [traceId, records] of Map.groupBy(spans, (span) => span.traceId)) {
    const known = findTrace(connection, traceId);
    const news = eachOnce(records)
      .filter((record) => !known || isNews(connection, known.id, record, live))
      .map((record) => ({ record, head: headOf(record, live) }));
    let trace: number;
    if (known) {
      const joined = live ? known.place : joinPlaces(connection, known.place, place);
      if (news.length === 0 && joined === known.place) continue;
      for (const { head } of news) for (const id of deleteSpans(connection, known.id, head.spanId)) replaced.push(id);
      grown.push({ ...known, place: joined });
      trace = known.id;
    } else {
      const digest = summarise(news.map(({ head }) => head));
      const owner = digest.status === 'pending' ? THIS_PROCESS : null;
      trace = insertTrace(connection, { traceId, origin, arrivedAt, owner, place }, digest);
    }
    for (const { head, record } of news) rows.push({ trace, head, record });
    changed.add(traceId);
  }
  insertSpans(connection, rows);
  // Only now, so that what a span's old and new forms share is not compressed a second time.
  releaseChunks(connection, replaced);
  for (const trace of grown) {
    connection.run(
      'UPDATE traces SET arrived_at = ?, place = ?, owner = coalesce(owner, ?) WHERE id = ?',
      ...[arrivedAt, trace.place, THIS_PROCESS, trace.id],
    );
    if (trace.origin === 'turn' || trace.spanCount < MAX_SPANS_SUMMARISED_AT_ONCE) resummarise(connection, trace);
  }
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
