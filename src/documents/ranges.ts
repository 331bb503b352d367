import type { LineRange } from './document.ts';

/** In order, with ranges that overlap or touch joined. */
export function mergeRanges(ranges: readonly LineRange[]): LineRange[] {
  const merged: LineRange[] = [];
  for (const { startLine, endLine } of ranges.toSorted((a, b) => a.startLine - b.startLine)) {
    const last = merged.at(-1);
    if (last && startLine <= last.endLine + 1) {
      merged[merged.length - 1] = { startLine: last.startLine, endLine: Math.max(last.endLine, endLine) };
    } else {
      merged.push({ startLine, endLine });
    }
  }
  return merged;
}

export function overlaps(a: LineRange, b: LineRange): boolean {
  return a.startLine <= b.endLine && b.startLine <= a.endLine;
}

/** "12" or "12-18", as in a citation. */
export function formatRange({ startLine, endLine }: LineRange): string {
  return startLine === endLine ? String(startLine) : `${startLine}-${endLine}`;
}

/** "line 12" or "lines 1-40, 90-120". */
export function describeRanges(ranges: readonly LineRange[]): string {
  const text = mergeRanges(ranges).map(formatRange).join(', ');
  return `${/^\d+$/.test(text) ? 'line' : 'lines'} ${text}`;
}
