import type { Usage } from '../../models/model.ts';
import type { Figure } from '../../models/usage.ts';
import { contentOf } from '../dialects/read/content.ts';
import { partText, type SpanMessage } from '../dialects/read/messages.ts';
import type { SpanKind, Status } from '../span.ts';
import type { SpanDetail, Traces } from '../traces.ts';
import { joined } from './labels.ts';

export interface SpanDescription {
  readonly spanId: string;
  readonly parentId?: string;
  readonly name: string;
  readonly kind: SpanKind;
  readonly status: Status;
  readonly durationMs: number;
  readonly model?: string;
  readonly usage?: Usage;
  /** US dollars. */
  readonly cost?: number;
  /** The cost comes from a list of prices. */
  readonly computed?: boolean;
  /** The figures that are only lower bounds. */
  readonly partial?: readonly Figure[];
  /** Messages as `role: text`, a tool's arguments, or whatever else went in. Empty when nothing was recorded. */
  readonly input: string;
  readonly output: string;
  readonly error?: string;
}

export interface TraceDescription {
  readonly traceId: string;
  readonly name: string;
  readonly status: Status;
  readonly durationMs: number;
  readonly model?: string;
  readonly usage: Usage;
  /** US dollars. */
  readonly cost?: number;
  /** Some of the cost comes from a list of prices. */
  readonly computed?: boolean;
  /** The figures that are only lower bounds. */
  readonly partial?: readonly Figure[];
  readonly failedSpans: number;
  /** Retention removed some of its spans. */
  readonly incomplete?: boolean;
  /** In order of their start. */
  readonly spans: readonly SpanDescription[];
}

/** The trace as the inspector reads it, in any dialect. */
export function describeTrace(traces: Traces, traceId: string): TraceDescription | undefined {
  const summary = traces.summary(traceId);
  if (!summary) return undefined;
  const { name, status, durationMs, model, usage, cost, computed, partial, failedSpans, incomplete } = summary;
  const spans = traces
    .spans(traceId)
    .flatMap(({ spanId }) => traces.span(traceId, spanId) ?? [])
    .map(describeSpan);
  return { traceId, name, status, durationMs, model, usage, cost, computed, partial, failedSpans, incomplete, spans };
}

function describeSpan(span: SpanDetail): SpanDescription {
  const { spanId, parentId, name, kind, status, durationMs, model, usage, cost, computed, partial } = span;
  const { inputMessages, outputMessages, input, output, passages, errors } = contentOf(span);
  const retrieved = passages.map(({ label, text }) => (text ? `${label}: ${text}` : label)).join('\n\n');
  return {
    ...{ spanId, parentId, name, kind, status, durationMs, model, cost, computed },
    ...(partial && { partial }),
    usage: Object.keys(usage).length > 0 ? usage : undefined,
    input: spoken(inputMessages) || (input ?? ''),
    output: spoken(outputMessages) || (output ?? retrieved),
    error: errors.map(({ type, message }) => joined(type, message)).join('\n') || undefined,
  };
}

function spoken(messages: readonly SpanMessage[]): string {
  return messages.map(({ role, parts }) => `${role}: ${parts.map(partText).join('\n')}`).join('\n\n');
}
