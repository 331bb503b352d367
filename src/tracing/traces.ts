import type { Event } from '../base/events.ts';
import type { Usage } from '../models/model.ts';
import type { Profile, SpanKind, Status } from './span.ts';

export interface Feedback {
  readonly thumb?: 'up' | 'down';
  /** 1 to 5. */
  readonly rating?: number;
  readonly note?: string;
  readonly tags: readonly string[];
}

/** Times in summaries are epoch milliseconds, for display. The OTLP form keeps the exact nanoseconds. */
export interface TraceSummary {
  readonly traceId: string;
  /** A turn's question, or the root span's name. */
  readonly name: string;
  readonly origin: 'turn' | 'imported' | 'received';
  readonly service: string;
  readonly conversationId?: string;
  readonly status: Status;
  readonly startedAt: number;
  readonly durationMs: number;
  readonly spanCount: number;
  /** Summed so that a wrapper which repeats its children's usage counts once. */
  readonly usage: Usage;
  readonly cost?: number;
  readonly model?: string;
  readonly profileVersion?: string;
  readonly replayOf?: string;
  readonly feedback: Feedback;
}

/** A span without its attributes: light enough to list ten thousand. */
export interface SpanSummary {
  readonly spanId: string;
  /** As recorded. It may name a span that never arrived, or form a cycle. */
  readonly parentId?: string;
  readonly name: string;
  readonly kind: SpanKind;
  readonly status: Status;
  readonly startedAt: number;
  readonly durationMs: number;
  /** What this span itself reported. */
  readonly usage: Usage;
  readonly cost?: number;
  readonly model?: string;
  readonly firstTokenMs?: number;
}

export type AttributeValue =
  string | number | boolean | null | readonly AttributeValue[] | { readonly [key: string]: AttributeValue };

export interface SpanDetail extends SpanSummary {
  readonly statusMessage?: string;
  readonly attributes: Readonly<Record<string, AttributeValue>>;
  readonly resource: Readonly<Record<string, AttributeValue>>;
  readonly events: readonly {
    readonly name: string;
    readonly at: number;
    readonly attributes: Readonly<Record<string, AttributeValue>>;
  }[];
}

/** The traces of one conversation, or those of one service that name no conversation. */
export interface TraceGroup {
  readonly id: string;
  readonly service: string;
  readonly conversationId?: string;
  /** Set for Groundwork's own conversations. */
  readonly title?: string;
  readonly lastAt: number;
}

export interface TraceFilter {
  readonly text?: string;
  readonly status?: Status;
  readonly model?: string;
  readonly tag?: string;
  readonly thumb?: 'up' | 'down';
  readonly minRating?: number;
  readonly minDurationMs?: number;
  readonly since?: number;
}

export interface Page {
  readonly limit: number;
  readonly offset?: number;
}

/** OTLP JSON. */
export interface OtlpTraces {
  readonly resourceSpans: readonly unknown[];
}

/** The stored traces of the open folders. Lists are newest first. */
export interface Traces {
  groups(filter: TraceFilter, page: Page): readonly TraceGroup[];
  list(filter: TraceFilter & { readonly groupId?: string }, page: Page): readonly TraceSummary[];
  summary(traceId: string): TraceSummary | undefined;
  /** By start time. */
  spans(traceId: string): readonly SpanSummary[];
  span(traceId: string, spanId: string): SpanDetail | undefined;
  otlp(traceId: string): OtlpTraces | undefined;
  /** The values that a filter can choose from. */
  facets(): { readonly models: readonly string[]; readonly tags: readonly string[] };
  profiles(): readonly (Profile & { readonly firstSeenAt: number })[];
  setFeedback(traceId: string, feedback: Feedback): void;
  renameConversation(conversationId: string, title: string): void;
  delete(traceId: string): void;
  deleteConversation(conversationId: string): void;
  /** These traces were added, changed or removed. Empty when another window changed some, and which is unknown. */
  readonly onChange: Event<readonly string[]>;
  /** A turn's trace ended. */
  readonly onFinish: Event<TraceSummary>;
}
