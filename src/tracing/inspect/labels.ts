import { formatCost, formatDuration, formatTokens } from '../../base/format.ts';
import type { Usage } from '../../models/model.ts';
import type { SpanKind, Status } from '../span.ts';
import type { Feedback, SpanSummary, TraceFilter } from '../traces.ts';
import type { SpanNode } from './timeline/span-tree.ts';

/** Codicon names, so that the tree and the panel agree. */
export const KIND_ICONS: Readonly<Record<SpanKind, string>> = {
  agent: 'hubot',
  model: 'sparkle',
  tool: 'tools',
  chain: 'link',
  retriever: 'search',
  embedding: 'symbol-array',
  planning: 'checklist',
  handoff: 'arrow-swap',
  guardrail: 'shield',
  evaluator: 'beaker',
  custom: 'circle-small-filled',
};

export const STATUS_ICONS: Readonly<Record<Status, string>> = {
  pending: 'loading',
  success: 'pass',
  failure: 'error',
  cancelled: 'circle-slash',
  aborted: 'warning',
};

export const STATUS_WORDS: Readonly<Record<Status, string>> = {
  pending: 'running',
  success: 'succeeded',
  failure: 'failed',
  cancelled: 'cancelled',
  aborted: 'aborted',
};

export const DETACHED_NOTES: Readonly<Record<NonNullable<SpanNode['detached']>, string>> = {
  orphan: 'Its parent span is not in this trace.',
  cycle: 'Its chain of parents leads back to itself, and was cut here.',
};

/** Enough of a hash to tell versions apart, as in Git. */
export function shortVersion(version: string): string {
  return version.slice(0, 7);
}

const HALF_CHARACTER = /[\ud800-\udbff]$/;

/** For a label: one line, of a length that any row can afford to lay out. */
export function oneLine(text: string, length = 200): string {
  const line = text
    .slice(0, length * 4)
    .replace(/\s+/g, ' ')
    .trim();
  return line.length > length || text.length > length * 4
    ? `${line.slice(0, length - 1).replace(HALF_CHARACTER, '')}…`
    : line;
}

export function joined(...parts: readonly (string | false | undefined)[]): string {
  return parts.filter(Boolean).join(' · ');
}

export function totalTokens({ input, output }: Usage): number | undefined {
  return input === undefined && output === undefined ? undefined : (input ?? 0) + (output ?? 0);
}

/** From 0 to 1. Some servers report more cached tokens than input. */
export function cacheShare({ input, cacheRead }: Usage): number | undefined {
  return input && cacheRead !== undefined ? Math.min(1, cacheRead / input) : undefined;
}

export function formatShare(share: number): string {
  return `${Math.round(share * 100)}%`;
}

export function formatExact(count: number): string {
  return count.toLocaleString('en-US');
}

export function formatScore(score: number): string {
  return String(Number(score.toPrecision(3)));
}

export function orUnknown<T>(value: T | undefined, format: (value: T) => string): string {
  return value === undefined ? 'unknown' : format(value);
}

type Measured = Pick<SpanSummary, 'status' | 'durationMs' | 'usage' | 'cost' | 'firstTokenMs'>;

/** `failed · 1.2 s · 9.1k tokens`. Success goes without saying. */
export function briefFigures({ status, durationMs, usage }: Measured): string {
  const tokens = totalTokens(usage);
  return joined(
    status !== 'success' && STATUS_WORDS[status],
    status !== 'pending' && formatDuration(durationMs),
    tokens !== undefined && `${formatTokens(tokens)} tokens`,
  );
}

/** Every figure that was reported, in full. */
export function allFigures({ status, durationMs, usage, cost, firstTokenMs }: Measured): string {
  const count = (tokens: number | undefined, what: string): string | false =>
    tokens !== undefined && `${formatExact(tokens)} ${what}`;
  return joined(
    STATUS_WORDS[status],
    status !== 'pending' && formatDuration(durationMs),
    firstTokenMs !== undefined && `first token after ${formatDuration(firstTokenMs)}`,
    count(usage.input, 'tokens in'),
    count(usage.cacheRead, 'cached'),
    count(usage.output, 'tokens out'),
    cost !== undefined && formatCost(cost),
  );
}

export function describeFeedback({ thumb, rating, tags }: Feedback): string {
  return joined(
    thumb && `thumbs ${thumb}`,
    rating !== undefined && `${rating}★`,
    tags.map((tag) => `#${tag}`).join(' '),
  );
}

/** Empty when the filter lets everything through. */
export function describeFilter({ text, status, model, tag, thumb, minRating, minDurationMs }: TraceFilter): string {
  return joined(
    text && `“${oneLine(text, 40)}”`,
    status && STATUS_WORDS[status],
    model,
    tag && `#${tag}`,
    thumb && `thumbs ${thumb}`,
    minRating !== undefined && `≥ ${minRating}★`,
    minDurationMs !== undefined && `≥ ${formatDuration(minDurationMs)}`,
  );
}

/** The time for today, and the date too for any other day, in the user's own locale. */
export function formatMoment(at: number): string {
  const [date, today] = [new Date(at), new Date()];
  const time = { hour: 'numeric', minute: '2-digit' } as const;
  if (date.toDateString() === today.toDateString()) return date.toLocaleTimeString(undefined, time);
  const year = date.getFullYear() === today.getFullYear() ? undefined : 'numeric';
  return date.toLocaleString(undefined, { year, month: 'short', day: 'numeric', ...time });
}

/** Milliseconds from `500 ms`, `1.5s` or `2 min`. A bare number is seconds. */
export function parseDuration(text: string): number | undefined {
  const match = /^(\d{1,9}(?:[.,]\d+)?) ?(ms|s|min|m)?$/.exec(text.trim().toLowerCase());
  if (!match?.[1]) return undefined;
  const unit = match[2] === 'ms' ? 1 : match[2]?.startsWith('m') ? 60_000 : 1000;
  return Number(match[1].replace(',', '.')) * unit;
}
