import type { LineRange } from '../document.ts';
import { Lines } from '../passages/lines.ts';
import { formatOf } from '../readers/format.ts';
import { BrokenJsonError, type JsonValue, recordLines, walkJson } from '../readers/json-values.ts';
import type { Run } from './align.ts';

/** Where a JSON value stands in its document. Columns count UTF-16 units from 0, and the end is exclusive. */
export interface PointerTarget extends LineRange {
  readonly startColumn: number;
  readonly endColumn: number;
  /** The value as written. */
  readonly text: string;
}

/** A value on the way of some pointer, with offsets into the document's text. */
export interface Waypoint {
  value?: Run;
  /** Of an array, or of the records of JSON Lines. */
  readonly items: Run[];
  readonly members: Map<string, Waypoint>;
}

/** Finds the value that a JSON Pointer names. Of two members with one key the last counts, as in `JSON.parse`. */
export function findPointer(path: string, text: string, pointer: string): PointerTarget | undefined {
  return findPointers(path, text, [pointer])[0];
}

/** Reads the document once, however many pointers there are. */
export function findPointers(path: string, text: string, pointers: readonly string[]): (PointerTarget | undefined)[] {
  const lines = new Lines(text);
  return waysOf(path, lines, pointers).map((way) => {
    const value = way.at(-1)?.value;
    return value && targetOf(lines, value);
  });
}

export function targetOf(lines: Lines, { start, end }: Run): PointerTarget {
  const [first, last] = [lines.lineOf(start), lines.lineOf(end - 1)];
  return {
    startLine: first + 1,
    endLine: last + 1,
    startColumn: start - lines.start(first),
    endColumn: end - lines.start(last),
    text: lines.text.slice(start, end),
  };
}

export function segmentsOf(pointer: string): string[] {
  return pointer
    .split('/')
    .slice(1)
    .map((segment) => segment.replaceAll('~1', '/').replaceAll('~0', '~'));
}

/** For each pointer, the values from the document's root to its own. A malformed pointer has none. */
export function waysOf(path: string, lines: Lines, pointers: readonly string[]): Waypoint[][] {
  const root: Waypoint = { items: [], members: new Map() };
  const ways = pointers.map((pointer) => {
    if (pointer !== '' && !pointer.startsWith('/')) return [];
    const way = [root];
    for (const segment of segmentsOf(pointer)) {
      const { members } = way.at(-1) as Waypoint;
      const next = members.get(segment) ?? { items: [], members: new Map() };
      members.set(segment, next);
      way.push(next);
    }
    return way;
  });
  if (formatOf(path) !== 'json-lines') {
    survey(lines, { start: 0, end: lines.text.length }, root);
    return ways;
  }
  for (const [index, line] of recordLines(lines).entries()) {
    const record = { start: lines.start(line), end: lines.end(line) };
    root.items.push(record);
    const wanted = root.members.get(String(index));
    if (wanted) survey(lines, record, wanted);
  }
  return ways;
}

function survey(lines: Lines, within: Run, root: Waypoint): void {
  const note = ({ path, start, end }: JsonValue): void => {
    let parent: Waypoint | undefined = root;
    for (let depth = 0; parent && depth < path.length - 1; depth++) parent = parent.members.get(String(path[depth]));
    if (!parent) return;
    const key = path.at(-1);
    if (typeof key === 'number' && parent.members.size > 0) parent.items[key] = { start, end };
    const own = key === undefined ? root : parent.members.get(String(key));
    if (own) own.value = { start, end };
  };
  try {
    walkJson(lines, within.start, within.end, note);
  } catch (error) {
    // A value that ended before the fault still stands where it was found.
    if (!(error instanceof BrokenJsonError)) throw error;
  }
}
