import { crc32 } from 'node:zlib';
import type { LineRange } from '../document.ts';

/** A number for each line of a text: enough to see later where lines went, without keeping the text. */
export type LinePrints = Uint32Array;

/** Indexes into prints, with an exclusive end. */
interface Region {
  start: number;
  end: number;
}

/** Indentation is left out, so that wrapping lines in a block does not lose them. */
export function linePrintsOf(text: string): LinePrints {
  return Uint32Array.from(text.split('\n'), (line) => crc32(line.trim()));
}

/**
 * Where a range's lines stand after any change to their text, be it typing, a formatter or a change of branch.
 * `undefined` when they are gone.
 */
export function followRange(range: LineRange, before: LinePrints, after: LinePrints): LineRange | undefined {
  const lines = before.subarray(range.startLine - 1, range.endLine);
  if (lines.length === 0) return undefined;
  const intact = soleOccurrence(lines, after);
  if (intact !== undefined) return { startLine: intact + 1, endLine: intact + lines.length };
  const { start } = regionOf(range.startLine - 1, before, after);
  const { end } = regionOf(range.startLine - 2 + lines.length, before, after);
  return start < end ? { startLine: start + 1, endLine: end } : undefined;
}

function soleOccurrence(lines: LinePrints, text: LinePrints): number | undefined {
  let found: number | undefined;
  for (let start = 0; start + lines.length <= text.length; start++) {
    if (text[start] !== lines[0] || !lines.every((print, offset) => text[start + offset] === print)) continue;
    if (found !== undefined) return undefined;
    found = start;
  }
  return found;
}

/** What became of one line: itself, or whatever replaced it. A patience diff that descends only towards that line. */
function regionOf(line: number, before: LinePrints, after: LinePrints): Region {
  const old: Region = { start: 0, end: before.length };
  const now: Region = { start: 0, end: after.length };
  const at = (start: number): Region => ({ start, end: start + 1 });
  for (;;) {
    for (; now.start < now.end && before[old.start] === after[now.start]; old.start++, now.start++) {
      if (old.start === line) return at(now.start);
    }
    for (; now.start < now.end && before[old.end - 1] === after[now.end - 1]; old.end--, now.end--) {
      if (old.end - 1 === line) return at(now.end - 1);
    }
    const landmark = nearestLandmark(line, uniqueLines(before, old), uniqueLines(after, now));
    // Lines that were rewritten one for one keep their places.
    if (!landmark) return old.end - old.start === now.end - now.start ? at(now.start + line - old.start) : now;
    const [from, to] = landmark;
    if (from === line) return at(to);
    if (from < line) [old.start, now.start] = [from + 1, to + 1];
    else [old.end, now.end] = [from, to];
  }
}

/** The index of each line that occurs once in the region; -1 for the others. */
function uniqueLines(prints: LinePrints, { start, end }: Region): Map<number, number> {
  const indexes = new Map<number, number>();
  for (const [offset, print] of prints.subarray(start, end).entries()) {
    indexes.set(print, indexes.has(print) ? -1 : start + offset);
  }
  return indexes;
}

function nearestLandmark(
  line: number,
  before: ReadonlyMap<number, number>,
  after: ReadonlyMap<number, number>,
): [from: number, to: number] | undefined {
  let nearest: [number, number] | undefined;
  for (const [print, from] of before) {
    const to = after.get(print) ?? -1;
    if (from >= 0 && to >= 0 && (!nearest || Math.abs(from - line) < Math.abs(nearest[0] - line))) nearest = [from, to];
  }
  return nearest;
}
