import type { Connection } from '../../storage/connection.ts';
import { writeOtlp } from '../otlp/write-otlp.ts';
import type { TraceSettings } from '../settings.ts';
import { OWN_SERVICE } from '../span-record.ts';
import type { Traces } from '../traces.ts';
import { findSummary, listFacets, listGroups, listProfiles, listTraces } from './listing.ts';
import { readSpanDetail, readSpanSummaries, readWholeTrace } from './read-trace.ts';
import { deleteTrace, feedbackColumn, findTrace, type TraceRow, tracesOfConversation } from './trace-rows.ts';
import type { TraceStore } from './trace-store.ts';

export function storedTraces(
  store: TraceStore,
  settings: () => TraceSettings,
  onRated: (traceId: string) => void,
): Traces {
  function remove(find: (connection: Connection) => readonly TraceRow[]): void {
    const removed = store.edit((connection) =>
      find(connection).map((trace) => {
        deleteTrace(connection, trace);
        return trace.traceId;
      }),
    );
    if (removed.length > 0) store.scrub();
  }

  return {
    groups: (filter, page) => store.read((connection, places) => listGroups(connection, places(), filter, page)),
    list: (filter, page) => store.read((connection, places) => listTraces(connection, places(), filter, page)),
    facets: () => store.read((connection, places) => listFacets(connection, places())),
    profiles: () => store.read((connection, places) => listProfiles(connection, places())),
    summary: (traceId) => store.read((connection) => findSummary(connection, traceId)),
    spans: (traceId) => store.read((connection) => readSpanSummaries(connection, traceId)),
    span: (traceId, spanId) => store.read((connection) => readSpanDetail(connection, traceId, spanId)),
    otlp(traceId) {
      const spans = store.read((connection) => readWholeTrace(connection, traceId));
      return spans.length > 0 ? writeOtlp(spans) : undefined;
    },
    setFeedback(traceId, feedback) {
      const sql = 'UPDATE traces SET feedback = ? WHERE trace_id = ?';
      store.edit((connection) => (connection.run(sql, feedbackColumn(feedback), traceId) > 0 ? [traceId] : []));
      if (feedback.thumb || feedback.rating) onRated(traceId);
    },
    renameConversation(conversationId, title) {
      const kept = settings().recording === 'full' ? title : null;
      store.edit((connection) => {
        const sql = 'UPDATE groups SET title = ? WHERE conversation_id = ? AND service = ?';
        connection.run(sql, kept, conversationId, OWN_SERVICE);
        return tracesOfConversation(connection, conversationId).map(({ traceId }) => traceId);
      });
    },
    delete: (traceId) => remove((connection) => [findTrace(connection, traceId) ?? []].flat()),
    deleteConversation: (conversationId) => remove((connection) => tracesOfConversation(connection, conversationId)),
    onChange: store.changed.event,
    onFinish: store.finished.event,
  };
}
