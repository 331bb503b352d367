import { contentOf } from '../../../tracing/dialects/read/content.ts';
import { workspaceFile } from '../../../tracing/inspect/workspace-file.ts';
import type { SpanSummary, TraceFilter, TraceSummary, Traces } from '../../../tracing/traces.ts';
import type { SpanView, TracePage } from '../protocol/trace.ts';

/** A turn of this extension that has not ended. Its open spans grow with the clock. */
export function isRunning({ origin, status }: TraceSummary): boolean {
  return origin === 'turn' && status === 'pending';
}

export function tracePage(
  traces: Traces,
  traceId: string,
  now: number,
  filter: TraceFilter = {},
): TracePage | undefined {
  const summary = traces.summary(traceId);
  if (!summary) return undefined;
  const spans = traces.spans(traceId);
  const matches = traces.matches(traceId, filter);
  if (!isRunning(summary)) return { type: 'trace', summary, spans, matches };
  const untilNow = <T extends SpanSummary | TraceSummary>(it: T): T =>
    it.status === 'pending' ? { ...it, durationMs: Math.max(0, now - it.startedAt) } : it;
  return { type: 'trace', summary: untilNow(summary), spans: spans.map(untilNow), matches };
}

export function spanView(
  traces: Traces,
  traceId: string,
  spanId: string,
  folders: readonly string[],
): SpanView | undefined {
  const detail = traces.span(traceId, spanId);
  if (!detail) return undefined;
  const content = contentOf(detail);
  const named = [...content.passages, ...content.ledger, ...content.citations].flatMap(
    ({ place }) => place?.file ?? [],
  );
  const openable = [...new Set(named)].filter((file) => workspaceFile(folders, file));
  return { type: 'span', traceId, detail, content, openable };
}
