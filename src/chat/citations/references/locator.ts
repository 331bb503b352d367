import type { LineRange } from '../../../documents/document.ts';
import { formatRange } from '../../../documents/ranges.ts';

export type Locator = { readonly range: LineRange } | { readonly pointer: string };

/** A path with lines or a pointer. */
export interface Item {
  /** In brackets of its own, and without its Markdown. */
  readonly text: string;
  readonly path: string;
  readonly locator: Locator;
}

export const DASHES = String.raw`\p{Pd}−~`;
/** Marks that models put around a citation or its path, and words that they put before it. */
const DECORATION = /[`"“”]|\*\*|^\s*(?:\^|(?:sources?:|see)\s)|\\$/gi;
const RANGE = String.raw`L?(\d{1,9})(?::\d+|C\d+)?(?:\s?[${DASHES}]\s?L?(\d{1,9})(?::\d+|C\d+)?)?`;
const WITH_LINES = new RegExp(String.raw`^(.+?)(?:[:：†]\s?|#(?=L?\d)|[,:\s]\s?\(?lines?\s+)${RANGE}\)?$`, 'iu');
const LINES_ONLY = new RegExp(String.raw`^(?::|lines?\s+)?${RANGE}$`, 'iu');
const FINAL_RANGE = new RegExp(String.raw`(?<=^|[:：†#]\s?|lines?\s)${RANGE}(?=[\])】]*$)`, 'iu');
const WITH_POINTER = /^(.+?\.\w+)(?:#|:(?=\/))(\/.*|)$/;
const POINTER_ONLY = /^#?(\/.*)$/;

/** An item without a path goes on from the one before it, as in `[a.ts:3, 9]` and `[a.json#/x, #/y]`. */
export function readItem(written: string, previous?: Item): Item | undefined {
  const item = written.replace(DECORATION, '').trim();
  const text = `[${item}]`;

  const linesOnly = LINES_ONLY.exec(item);
  if (linesOnly) {
    if (!previous || !('range' in previous.locator)) return undefined;
    const range = rangeOf(linesOnly[1], linesOnly[2]);
    return { text: `[${previous.path}:${formatRange(range)}]`, path: previous.path, locator: { range } };
  }
  const [, jsonPath, pointer = ''] = WITH_POINTER.exec(item) ?? [];
  if (jsonPath) return { text, path: jsonPath, locator: { pointer } };
  const [, path, first, last] = WITH_LINES.exec(item) ?? [];
  if (path) return { text, path, locator: { range: rangeOf(first, last) } };
  const [, pointerOnly] = POINTER_ONLY.exec(item) ?? [];
  if (!pointerOnly || !previous || 'range' in previous.locator) return undefined;
  return { text: `[${previous.path}#${pointerOnly}]`, path: previous.path, locator: { pointer: pointerOnly } };
}

/** A citation as written, but with other lines. Words that name no lines stay as they are. */
export function withRange(written: string, range: LineRange): string {
  return written.replace(FINAL_RANGE, (old) =>
    old.startsWith('L') ? formatRange(range).replace(/\d+/g, 'L$&') : formatRange(range),
  );
}

function rangeOf(first: string | undefined, last: string | undefined): LineRange {
  const [a, b] = [Number(first), Number(last ?? first)];
  return { startLine: Math.min(a, b), endLine: Math.max(a, b) };
}
