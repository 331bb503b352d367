import type { SpanSummary } from './traces.ts';

export type Spending = Pick<SpanSummary, 'usage' | 'cost'>;

type CountedSpan = Pick<SpanSummary, 'spanId' | 'parentId' | 'kind' | 'usage' | 'cost'>;

const USAGE_FIELDS = ['input', 'output', 'reasoning', 'cacheRead', 'cacheWrite'] as const;

/**
 * Each span's own share of the usage and cost, by span id, so that the shares of any set of spans can be added up.
 * A wrapper that repeats what its descendants report keeps only what it reports beyond them. Spans that report
 * nothing are absent. Missing parents and cycles are fine.
 */
export function countOnce(spans: readonly CountedSpan[]): Map<string, Spending> {
  const shares = new Map<string, Spending>();
  const below = new Map<string, { all: Spending; direct: Spending }>();
  for (const span of childrenFirst(spans)) {
    let { all, direct } = below.get(span.spanId) ?? { all: NOTHING, direct: NOTHING };
    if (span.cost !== undefined || USAGE_FIELDS.some((field) => span.usage[field] !== undefined)) {
      // A model span can repeat the same call seen by another library, but never what its tools went on to spend.
      const share = beyond(span, span.kind === 'model' ? direct : all);
      shares.set(span.spanId, share);
      all = addSpending(all, share);
      direct = addSpending(direct, share);
    }
    if (span.parentId === undefined || all === NOTHING) continue;
    const parent = below.get(span.parentId) ?? { all: NOTHING, direct: NOTHING };
    const delegates = span.kind === 'tool' || span.kind === 'agent';
    below.set(span.parentId, {
      all: addSpending(parent.all, all),
      direct: delegates ? parent.direct : addSpending(parent.direct, direct),
    });
  }
  return shares;
}

const NOTHING: Spending = { usage: {} };

/** An amount that nothing reported stays absent. */
export function totalSpending(shares: Iterable<Spending>): Spending {
  let total = NOTHING;
  for (const share of shares) total = addSpending(total, share);
  return total;
}

function addSpending(a: Spending, b: Spending): Spending {
  if (a === NOTHING) return b;
  return combine(a, b, (x, y) => (x === undefined ? y : x + (y ?? 0)));
}

function beyond(reported: Spending, repeated: Spending): Spending {
  return combine(reported, repeated, (x, y) => (x === undefined ? undefined : Math.max(0, x - (y ?? 0))));
}

function combine(a: Spending, b: Spending, amountOf: (x?: number, y?: number) => number | undefined): Spending {
  const usage: Record<string, number> = {};
  for (const field of USAGE_FIELDS) {
    const amount = amountOf(a.usage[field], b.usage[field]);
    if (amount !== undefined) usage[field] = amount;
  }
  const cost = amountOf(a.cost, b.cost);
  return cost === undefined ? { usage } : { usage, cost };
}

/** Without recursion, as a chain of spans can be deeper than the stack. A cycle is cut where it is first met. */
function childrenFirst(spans: readonly CountedSpan[]): CountedSpan[] {
  const unplaced = new Map<string | undefined, CountedSpan>();
  for (const span of spans) unplaced.set(span.spanId, span);
  const parentsFirst: CountedSpan[] = [];
  for (const { spanId } of spans) {
    const ancestry: CountedSpan[] = [];
    for (let span = unplaced.get(spanId); span; span = unplaced.get(span.parentId)) {
      unplaced.delete(span.spanId);
      ancestry.push(span);
    }
    for (const span of ancestry.reverse()) parentsFirst.push(span);
  }
  return parentsFirst.reverse();
}
