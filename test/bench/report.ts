/**
 * How a benchmark states its results:
 *
 *   heading('Search on 22,000 passages');
 *   report('query, median', 4.9, { unit: 'ms', atMost: 10 });
 *   report('recall at 10', 0.71, { atLeast: 0.65, note: 'MiniSearch 0.62' });
 *   report('index size', 8, { unit: 'MB' });
 *
 * A missed target is printed as missed and makes the run fail.
 */
import { existsSync } from 'node:fs';
import { join } from 'node:path';

export interface Figure {
  readonly unit?: string;
  readonly atMost?: number;
  readonly atLeast?: number;
  /** What to read beside the figure, such as a peer's result in the same run. */
  readonly note?: string;
}

/** The exit code that tells the runner that the benchmark ran, and missed a target. */
export const MISSED = 3;

export function heading(title: string): void {
  console.log(`\n${title}`);
}

export function report(name: string, value: number, { unit, atMost, atLeast, note }: Figure = {}): void {
  const show = (number: number): string =>
    [number.toLocaleString('en-US', { maximumSignificantDigits: 4 }), unit].filter(Boolean).join(' ');
  const target = [
    ...(atLeast === undefined ? [] : [`≥ ${show(atLeast)}`]),
    ...(atMost === undefined ? [] : [`≤ ${show(atMost)}`]),
  ].join(', ');
  const met = value >= (atLeast ?? -Infinity) && value <= (atMost ?? Infinity);
  if (target && !met) process.exitCode = MISSED;
  const verdict = target && `${target.padEnd(14)} ${met ? 'met' : 'MISSED'}`;
  console.log(`  ${name.padEnd(52)} ${show(value).padStart(14)}   ${verdict.padEnd(21)} ${note ?? ''}`.trimEnd());
}

/** The path of a data set under `GROUNDWORK_DATA`. When it is absent, says that `what` was not measured. */
export function dataSet(path: string, what: string): string | undefined {
  const root = process.env.GROUNDWORK_DATA;
  if (root && existsSync(join(root, path))) return join(root, path);
  console.log(`  ${what}: not measured, as it needs ${path} in the folder that GROUNDWORK_DATA names`);
  return undefined;
}

/** The value that `share` (0 to 1) of the samples do not exceed. */
export function percentile(samples: readonly number[], share: number): number {
  const sorted = samples.toSorted((a, b) => a - b);
  return sorted[Math.max(0, Math.ceil(share * sorted.length) - 1)] ?? Number.NaN;
}

export function median(samples: readonly number[]): number {
  return percentile(samples, 0.5);
}
