import type { LineRange } from '../../../documents/document.ts';
import { formatRange } from '../../../documents/ranges.ts';
import { needsReader, readerOf } from '../../../documents/readers/reader.ts';

export type Locator = { readonly range: LineRange } | { readonly pointer: string } | { readonly fragment: string };

/** A path with lines, a pointer, or a fragment such as `page=3`. */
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
/** `#page=3`, and what models write for it: `, p. 3`, ` pages 3-4`, `: slide 2`. */
const NUMBERED = String.raw`(?:(pages?|pp?\.?)|slides?)[ =]?(\d{1,6}(?:\s?[${DASHES}]\s?\d{1,6})?)`;
const WITH_NUMBER = new RegExp(String.raw`^(.+?\.\w+)(?:#|[,:]? ?\(?)(?<![a-z])${NUMBERED}\)?$`, 'iu');
const NUMBER_ONLY = /^(?:#?(?:pages?|pp?\.?|slides?)[ =]?)?(\d{1,6}(?:-\d{1,6})?)$/i;
const CELLS_ONLY = /^(?:[^#!]+!)?[A-Z]{1,3}\d+(?::[A-Z]{1,3}\d+)?$/;
const WITH_FRAGMENT = /^(.+?\.\w+)#(?!L?\d+(?:\p{Pd}L?\d+)?$)(.+)$/u;
const POINTER_ONLY = /^#?(\/.*)$/;

/** An item without a path goes on from the one before it, as in `[a.ts:3, 9]` and `[a.json#/x, #/y]`. */
export function readItem(written: string, previous?: Item): Item | undefined {
  const item = written.replace(DECORATION, '').trim();
  const text = `[${item}]`;

  const inDocument = readFragment(item, previous);
  if (inDocument) return inDocument;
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
  if (!pointerOnly || !previous || !('pointer' in previous.locator)) return undefined;
  return { text: `[${previous.path}#${pointerOnly}]`, path: previous.path, locator: { pointer: pointerOnly } };
}

function readFragment(item: string, previous: Item | undefined): Item | undefined {
  const [, numbers] = NUMBER_ONLY.exec(item) ?? [];
  const unit = previous && 'fragment' in previous.locator && /^(?:page|slide)=/.exec(previous.locator.fragment)?.[0];
  if (numbers && unit)
    return { text: `[${previous.path}#${unit}${numbers}]`, path: previous.path, locator: { fragment: unit + numbers } };
  if (previous && readerOf(previous.path) === 'Excel' && CELLS_ONLY.test(item)) {
    const sheet = 'fragment' in previous.locator && !item.includes('!') ? previous.locator.fragment : '';
    const fragment = sheet.slice(0, sheet.lastIndexOf('!') + 1) + item;
    return { text: `[${previous.path}#${fragment}]`, path: previous.path, locator: { fragment } };
  }
  const text = `[${item}]`;
  const [, paged = '', isPage, number] = WITH_NUMBER.exec(item) ?? [];
  if (needsReader(paged)) return { text, path: paged, locator: { fragment: `${isPage ? 'page' : 'slide'}=${number}` } };
  const [, path = '', fragment = ''] = WITH_FRAGMENT.exec(item) ?? [];
  // `guide.html#intro` is an ordinary link.
  const isPlace = needsReader(path) || (readerOf(path) && fragment.startsWith('heading='));
  return isPlace ? { text, path, locator: { fragment } } : undefined;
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
