import { atLeast, formatCost, formatShare, formatTokens } from '../base/format.ts';
import type { Usage } from './model.ts';

const COUNTS = ['input', 'output', 'reasoning', 'cacheRead', 'cacheWrite'] as const;
export const FIGURES = [...COUNTS, 'cost'] as const;

export type Figure = (typeof FIGURES)[number];

/** What one request, or several, used and cost. What is not known is absent. */
export interface Spending {
  readonly usage: Usage;
  /** US dollars. */
  readonly cost?: number;
  /** The figures that are lower bounds, because some request did not report them. Absent when there are none. */
  readonly partial?: readonly Figure[];
}

/** A request that may have been billed, and of which nothing is known. */
export const UNREPORTED: Spending = { usage: {} };

/** Leaves out the counts that are not known, so that they stay absent in JSON and in comparisons. */
export function knownUsage(counts: Usage): Usage {
  return Object.fromEntries(COUNTS.flatMap((name) => (counts[name] === undefined ? [] : [[name, counts[name]]])));
}

/** A count is absent from the sum only when neither side reported it. */
export function addUsage(a: Usage, b: Usage): Usage {
  const reported = COUNTS.filter((name) => a[name] !== undefined || b[name] !== undefined);
  return Object.fromEntries(reported.map((name) => [name, (a[name] ?? 0) + (b[name] ?? 0)]));
}

/**
 * The sum of requests that were billed. A figure that none of them reported is absent, and one that only some did is
 * partial. So a request that reported nothing belongs in the list, as `UNREPORTED`.
 */
export function totalOf(bills: readonly Spending[]): Spending {
  const costs = bills.flatMap(({ cost }) => cost ?? []);
  const total: Spending = {
    usage: bills.map(({ usage }) => usage).reduce(addUsage, {}),
    ...(costs.length > 0 && { cost: costs.reduce((sum, cost) => sum + cost) }),
  };
  const partial = FIGURES.filter(
    (figure) =>
      amountOf(total, figure) !== undefined && bills.some((bill) => isPartial(bill, figure) || lacks(bill, figure)),
  );
  return partial.length > 0 ? { ...total, partial } : total;
}

/** A request that ended before its reply did. Its prompt may have been counted, but the reply went on after the count. */
export function unfinished(usage: Usage = {}, cost?: number): Spending {
  return { usage, cost, partial: ['output', 'reasoning', 'cost'] };
}

export function isPartial({ partial }: Spending, figure: Figure): boolean {
  return partial?.includes(figure) ?? false;
}

/** `9.1k`, `≥ $0.00149`, or `undefined` for a figure that is not known. */
export function formatSpent(
  spending: Spending,
  figure: Figure,
  format = figure === 'cost' ? formatCost : formatTokens,
): string | undefined {
  const amount = amountOf(spending, figure);
  return amount === undefined ? undefined : atLeast(format(amount), isPartial(spending, figure));
}

/** The share of the reported input that was read from the cache: `82%`, or `≥ 41%` if some request did not say. */
export function formatCached(spending: Spending): string | undefined {
  const { input, cacheRead } = spending.usage;
  if (!input || cacheRead === undefined) return undefined;
  return atLeast(formatShare(cacheRead / input), isPartial(spending, 'cacheRead') && !isPartial(spending, 'input'));
}

/** "9.1k in, 82% cached" and "$0.004". What was not reported is never a zero. */
export function describeSpending(spending: Spending): [tokens: string, cost: string] {
  const [input, cached] = [formatSpent(spending, 'input'), formatCached(spending)];
  return [
    input ? `${input} in, ${cached ? `${cached} cached` : 'cache unknown'}` : 'usage unknown',
    formatSpent(spending, 'cost') ?? 'cost unknown',
  ];
}

function amountOf({ usage, cost }: Spending, figure: Figure): number | undefined {
  return figure === 'cost' ? cost : usage[figure];
}

/** Servers name reasoning and cache writes only when there were some, so those are missing only with their whole. */
function lacks(bill: Spending, figure: Figure): boolean {
  const whole = figure === 'reasoning' ? 'output' : figure === 'cacheWrite' ? 'input' : figure;
  return amountOf(bill, whole) === undefined;
}
