import { countOnce, totalSpending } from '../count-once.ts';
import type { TraceSummary } from '../traces.ts';
import type { SpanHead } from './span-rows.ts';

/** What a trace's spans say about it. */
export type Digest = Omit<TraceSummary, 'traceId' | 'origin' | 'feedback'> & {
  readonly models: readonly string[];
  readonly spanNames: readonly string[];
};

/** `spans` is not empty, and is in order of start time. */
export function summarise(spans: readonly SpanHead[]): Digest {
  const ids = new Set(spans.map(({ spanId }) => spanId));
  // The root usually arrives last, and may never; in a cycle no span is on top.
  const tops = spans.filter(({ parentId }) => parentId === undefined || !ids.has(parentId));
  const root = tops.find(({ parentId }) => parentId === undefined) ?? tops[0] ?? (spans[0] as SpanHead);
  const startedAt = spans[0]?.startedAt ?? root.startedAt;
  const longest = spans.reduce((most, span) => Math.max(most, span.startedAt - startedAt + span.durationMs), 0);
  const counted = spans.map(({ spanId, parentId, kind, facts }) => ({
    spanId,
    parentId,
    kind,
    usage: facts.usage ?? {},
    cost: facts.cost,
  }));
  const { usage, cost } = totalSpending(countOnce(counted).values());
  return {
    name: root.facts.question ?? root.name,
    service: root.facts.service,
    conversationId: root.facts.conversationId ?? spans.find(({ facts }) => facts.conversationId)?.facts.conversationId,
    status: root.parentId !== undefined && tops.some(({ status }) => status === 'failure') ? 'failure' : root.status,
    startedAt,
    // To the microsecond, which is what a time of day in a number can tell apart.
    durationMs: Math.round(longest * 1000) / 1000,
    spanCount: spans.length,
    usage,
    cost,
    model: answeringModel(spans, root),
    profileVersion: root.facts.profileVersion,
    replayOf: root.facts.replayOf,
    models: [...new Set(spans.flatMap(({ facts }) => facts.model ?? []))],
    spanNames: [...new Set(spans.map(({ name }) => name))],
  };
}

/** The last call directly under the root wrote the answer: earlier ones failed or called tools, deeper ones helped. */
function answeringModel(spans: readonly SpanHead[], root: SpanHead): string | undefined {
  const named = spans.filter(({ facts }) => facts.model !== undefined);
  const calls = named.filter(({ kind }) => kind === 'model');
  return (calls.findLast(({ parentId }) => parentId === root.spanId) ?? calls.at(-1) ?? named.at(-1))?.facts.model;
}
