import type { Connection } from '../../../storage/connection.ts';
import type { TraceSettings } from '../../settings.ts';
import { deleteTrace, SELECT_TRACE_ROWS, type TraceRow } from '../trace-rows.ts';

/** A step holds the write lock and the host's thread, so it ends after about a frame. */
const STEP_MS = 10;
const DAY_MS = 86_400_000;

type Limits = Pick<TraceSettings, 'maxDays' | 'maxMegabytes'>;

/** The trace that arrived first, if it is too old or the store too large. One with feedback is never due. */
export function nextDue(connection: Connection, { maxDays, maxMegabytes }: Limits): TraceRow | undefined {
  const oldest = connection.get<TraceRow>(
    `${SELECT_TRACE_ROWS} WHERE feedback IS NULL AND owner IS NULL ORDER BY arrived_at LIMIT 1`,
  );
  if (!oldest) return undefined;
  const due = oldest.arrivedAt < Date.now() - maxDays * DAY_MS || usedBytes(connection) > maxMegabytes * 2 ** 20;
  return due ? oldest : undefined;
}

/** Removes a few of the traces that are due, and returns their ids. */
export function removeSomeDue(connection: Connection, limits: Limits): string[] {
  const deadline = performance.now() + STEP_MS;
  const removed: string[] = [];
  for (let trace = nextDue(connection, limits); trace; trace = nextDue(connection, limits)) {
    deleteTrace(connection, trace);
    removed.push(trace.traceId);
    if (performance.now() > deadline) break;
  }
  connection.exec('PRAGMA incremental_vacuum');
  return removed;
}

function usedBytes(connection: Connection): number {
  const sql = `SELECT (page_count - freelist_count) * page_size AS bytes
    FROM pragma_page_count, pragma_freelist_count, pragma_page_size`;
  return connection.get<{ bytes: number }>(sql)?.bytes ?? 0;
}
