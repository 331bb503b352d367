import type { LineRange } from '../document.ts';
import { Lines } from '../passages/lines.ts';
import { formatOf } from '../readers/format.ts';
import { BrokenJsonError, recordLines, walkJson } from '../readers/json-values.ts';

/** Where a JSON value stands in its document. Columns count UTF-16 units from 0, and the end is exclusive. */
export interface PointerTarget extends LineRange {
  readonly startColumn: number;
  readonly endColumn: number;
  /** The value as written. */
  readonly text: string;
}

/** Finds the value that a JSON Pointer names. Of two members with one key the last counts, as in `JSON.parse`. */
export function findPointer(path: string, text: string, pointer: string): PointerTarget | undefined {
  if (pointer !== '' && !pointer.startsWith('/')) return undefined;
  const segments = pointer
    .split('/')
    .slice(1)
    .map((segment) => segment.replaceAll('~1', '/').replaceAll('~0', '~'));
  const lines = new Lines(text);
  let [from, to] = [0, text.length];
  if (formatOf(path) === 'json-lines') {
    const index = segments.shift() ?? '';
    const line = /^(?:0|[1-9]\d*)$/.test(index) ? recordLines(lines)[Number(index)] : undefined;
    if (line === undefined) return undefined;
    [from, to] = [lines.start(line), lines.end(line)];
  }
  let found: { start: number; end: number } | undefined;
  try {
    walkJson(lines, from, to, (value) => {
      if (value.path.length === segments.length && value.path.every((key, at) => String(key) === segments[at])) {
        found = value;
      }
    });
  } catch (error) {
    // A value that ended before the fault still stands where it was found.
    if (!(error instanceof BrokenJsonError)) throw error;
  }
  if (!found) return undefined;
  const [first, last] = [lines.lineOf(found.start), lines.lineOf(found.end - 1)];
  return {
    startLine: first + 1,
    endLine: last + 1,
    startColumn: found.start - lines.start(first),
    endColumn: found.end - lines.start(last),
    text: text.slice(found.start, found.end),
  };
}
