import { addUsage, type Spending, totalOf } from '../../models/usage.ts';
import type { TraceFilter, TraceSummary, Traces } from '../traces.ts';
import { cacheShare, shortVersion, totalTokens } from './labels.ts';

export type Dimension = 'day' | 'model' | 'profile';

/** A figure that no trace reported is absent, and one that only some did is partial. */
export interface Statistics extends Spending {
  readonly traces: number;
  /** Failed or aborted, or with a failed span. */
  readonly errors: number;
  readonly medianMs?: number;
  readonly p95Ms?: number;
  readonly cacheShare?: number;
  /** Some of the cost comes from a list of prices. */
  readonly computed: boolean;
  /** Traces that used a model whose cost is not known, and so are missing from `cost`. */
  readonly unpriced: number;
}

export interface Bucket extends Statistics {
  readonly label: string;
}

export interface Overview {
  readonly total: Statistics;
  readonly by: Readonly<Record<Dimension, readonly Bucket[]>>;
  /** There are more traces than were read. */
  readonly truncated: boolean;
}

/** Reading this many summaries holds the extension host for a few tenths of a second. */
const MAX_TRACES = 20_000;

/** Interpolates between neighbours, so that the median of two is their mean. */
function quantile(sorted: readonly number[], share: number): number | undefined {
  const place = (sorted.length - 1) * share;
  const [low, high] = [sorted[Math.floor(place)], sorted[Math.ceil(place)]];
  return low === undefined || high === undefined ? undefined : low + (high - low) * (place % 1);
}

function statisticsOf(traces: readonly TraceSummary[]): Statistics {
  // A trace that was stopped or is still running has no latency to speak of.
  const ended = traces.filter(({ status }) => status === 'success' || status === 'failure');
  const durations = ended.map(({ durationMs }) => durationMs).sort((a, b) => a - b);
  const usages = traces.map(({ usage }) => usage);
  const billed = traces.filter(({ model, usage, cost }) => (model ?? totalTokens(usage) ?? cost) !== undefined);
  const withCache = usages.filter((usage) => usage.input !== undefined && usage.cacheRead !== undefined);
  return {
    traces: traces.length,
    errors: traces.filter(({ status, failedSpans }) => status === 'failure' || status === 'aborted' || failedSpans > 0)
      .length,
    medianMs: quantile(durations, 0.5),
    p95Ms: quantile(durations, 0.95),
    ...totalOf(billed),
    cacheShare: cacheShare(withCache.reduce(addUsage, {})),
    computed: traces.some(({ computed }) => computed),
    unpriced: traces.filter(({ model, cost }) => model !== undefined && cost === undefined).length,
  };
}

/** In the machine's time zone. */
function dayOf({ startedAt }: TraceSummary): string {
  const date = new Date(startedAt);
  return [date.getFullYear(), date.getMonth() + 1, date.getDate()].map((n) => String(n).padStart(2, '0')).join('-');
}

/** The trace as each of its models saw it. A failure that is no model's own goes to the one that answered. */
function perModel(trace: TraceSummary): TraceSummary[] {
  const { byModel } = trace;
  if (!byModel) return [trace];
  const blamed = byModel.some(({ failedSpans }) => failedSpans > 0) ? undefined : trace.model;
  return byModel.map(({ model, usage, cost, partial, failedSpans }) => {
    const status = trace.status === 'failure' && failedSpans === 0 ? 'success' : trace.status;
    return { ...trace, model, usage, cost, partial, ...(!blamed || model !== blamed ? { status, failedSpans } : {}) };
  });
}

export function overviewOf(traces: Pick<Traces, 'list'>, filter: TraceFilter): Overview {
  const newest = traces.list(filter, { limit: MAX_TRACES + 1 });
  const oldestFirst = newest.slice(0, MAX_TRACES).sort((a, b) => a.startedAt - b.startedAt);
  const buckets = (labelOf: (trace: TraceSummary) => string, all = oldestFirst): Bucket[] =>
    [...Map.groupBy(all, labelOf)].map(([label, members]) => ({ label, ...statisticsOf(members) }));
  return {
    total: statisticsOf(oldestFirst),
    by: {
      day: buckets(dayOf),
      model: buckets(({ model }) => model ?? 'no model', oldestFirst.flatMap(perModel)).sort(
        (a, b) => b.traces - a.traces,
      ),
      profile: buckets(({ profileVersion }) => (profileVersion ? shortVersion(profileVersion) : 'no profile')),
    },
    truncated: newest.length > MAX_TRACES,
  };
}
