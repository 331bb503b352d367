import { visit } from 'jsonc-parser';
import type { Lines } from '../passages/lines.ts';

/** Real documents nest a few dozen levels; the parser's stack overflows at a few thousand. */
const MAX_DEPTH = 500;

/** A value's place in the text. `memberStart` is where its key starts, or else the value itself. */
export interface JsonValue {
  readonly path: readonly (string | number)[];
  readonly memberStart: number;
  readonly start: number;
  readonly end: number;
  readonly container: boolean;
}

export class BrokenJsonError extends Error {}

/**
 * Reports each value between two offsets once it has ended, so members come before their container. It builds no tree
 * and converts nothing, so any size works and values stay as written. `path` is reused: copy it to keep it.
 */
export function walkJson(
  lines: Lines,
  from: number,
  to: number,
  onValue: (value: JsonValue) => void,
  onComment?: (start: number, end: number) => void,
): void {
  const path: (string | number)[] = [];
  const open: { memberStart: number; start: number }[] = [];
  let keyStart: number | undefined;
  const fail = (problem: string, offset: number): never => {
    throw new BrokenJsonError(`${problem} at line ${lines.lineOf(from + offset) + 1}`);
  };
  const begin = (offset: number): { memberStart: number; start: number } => {
    const last = path.at(-1);
    if (typeof last === 'number') path[path.length - 1] = last + 1;
    const memberStart = from + (keyStart ?? offset);
    keyStart = undefined;
    return { memberStart, start: from + offset };
  };
  const enter = (offset: number, beforeFirst: string | number): void => {
    if (open.length === MAX_DEPTH) fail(`JSON nested more than ${MAX_DEPTH} levels deep`, offset);
    open.push(begin(offset));
    path.push(beforeFirst);
  };
  const leave = (offset: number): void => {
    path.pop();
    const { memberStart = 0, start = 0 } = open.pop() ?? {};
    onValue({ path, memberStart, start, end: from + offset + 1, container: true });
  };
  visit(
    lines.text.slice(from, to),
    {
      onObjectBegin: (offset) => enter(offset, ''),
      onArrayBegin: (offset) => enter(offset, -1),
      onObjectEnd: leave,
      onArrayEnd: leave,
      onObjectProperty: (key, offset) => {
        path[path.length - 1] = key;
        keyStart = offset;
      },
      onLiteralValue: (_value, offset, length) => {
        const { memberStart, start } = begin(offset);
        onValue({ path, memberStart, start, end: start + length, container: false });
      },
      onComment: (offset, length) => onComment?.(from + offset, from + offset + length),
      onError: (_code, offset) => fail('Invalid JSON', offset),
    },
    { allowTrailingComma: true, allowEmptyContent: true },
  );
}

/** The line of each record of JSON Lines. Blank lines are not records. */
export function recordLines(lines: Lines): number[] {
  return Array.from({ length: lines.count }, (_, line) => line).filter((line) => !lines.isBlank(line));
}

export function pointerOf(path: readonly (string | number)[]): string {
  return path.map((segment) => `/${String(segment).replaceAll('~', '~0').replaceAll('/', '~1')}`).join('');
}
