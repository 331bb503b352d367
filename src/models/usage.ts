import type { Usage } from './model.ts';

const COUNTS = ['input', 'output', 'reasoning', 'cacheRead', 'cacheWrite'] as const;

/** Leaves out the counts that are not known, so that they stay absent in JSON and in comparisons. */
export function knownUsage(counts: Usage): Usage {
  return Object.fromEntries(COUNTS.flatMap((name) => (counts[name] === undefined ? [] : [[name, counts[name]]])));
}

/** A count is absent from the sum only when neither side reported it. */
export function addUsage(a: Usage, b: Usage): Usage {
  const reported = COUNTS.filter((name) => a[name] !== undefined || b[name] !== undefined);
  return Object.fromEntries(reported.map((name) => [name, (a[name] ?? 0) + (b[name] ?? 0)]));
}
