import type { LineRange } from '../../documents/document.ts';
import { formatRange } from '../../documents/ranges.ts';
import { blank, type Region, type Stretch } from './code-regions.ts';

export type Locator = { readonly range: LineRange } | { readonly pointer: string };

/** A citation as written, before it is checked. */
export interface Reference extends Stretch {
  readonly text: string;
  readonly path: string;
  readonly locator: Locator;
}

/** References that stand side by side, and so back the same claim. */
export interface ReferenceGroup extends Stretch {
  readonly references: readonly Reference[];
}

/** A path may hold brackets of its own, as in `app/[id]/page.tsx`. */
const BRACKET = /\[(?:[^[\]\n]|\[{1,2}[^[\]\n]{1,80}\]{1,2}){1,600}\]|【[^【】\n]{1,600}】/g;
/** What follows the brackets of a Markdown link. */
const LINK_TARGET = /\([^()\n]{1,600}\)/y;
const DASHES = String.raw`\p{Pd}−~`;
const SEPARATOR = new RegExp(String.raw`\s*[,;，；、]\s*|\s+and\s+|(?<=\d)\s+(?=[^\s\d(${DASHES}])`, 'gu');
/** Marks that models put around a citation or its path, and words that they put before it. */
const DECORATION = /[`"“”]|\*\*|^\s*(?:\^|(?:sources?:|see)\s)|\\$/gi;
const RANGE = String.raw`L?(\d{1,9})(?::\d+)?(?:\s?[${DASHES}]\s?L?(\d{1,9})(?::\d+)?)?`;
const WITH_LINES = new RegExp(String.raw`^(.+?)(?:[:：†]\s?|#(?=L)|[,:\s]\s?\(?lines?\s+)${RANGE}\)?$`, 'iu');
const LINES_ONLY = new RegExp(String.raw`^(?::|lines?\s+)?${RANGE}$`, 'iu');
const WITH_POINTER = /^(.+?\.\w+)(?:#|:(?=\/))(\/.*|)$/;
const POINTER_ONLY = /^#?(\/.*)$/;
/** Tells `[notes.md:3]` and `[Makefile:3]` from `[12:30]`, `[step: 2]` and `[http://localhost:3000]`. */
const FILE_LIKE = /^(?!.*:\/\/)(?:.*\.\d*\p{L}[\p{L}\d]*|.*\p{L}.*\/.+|\p{Lu}\p{L}*file|README|LICENSE)$/u;

/** Finds the citations outside code. A path that was sent counts even when it does not look like one. */
export function referencesIn(
  answer: string,
  regions: readonly Region[],
  wasSent: (path: string) => boolean,
): ReferenceGroup[] {
  const prose = blank(
    answer,
    regions.filter(({ kind }) => kind !== 'blockquote'),
    '_',
  );
  const isPath = (path: string): boolean => wasSent(path) || FILE_LIKE.test(path);
  const groups: ReferenceGroup[] = [];
  const brackets = new RegExp(BRACKET);
  for (let match = brackets.exec(prose); match; match = brackets.exec(prose)) {
    const found = readWithLink(answer, { start: match.index, end: match.index + match[0].length }, isPath);
    const last = groups.at(-1);
    brackets.lastIndex = found?.end ?? match.index + 1;
    if (!found) continue;
    if (last && /^[ ,;，、]*(?:and )?$/.test(answer.slice(last.end, found.start))) {
      groups[groups.length - 1] = { ...last, end: found.end, references: [...last.references, ...found.references] };
    } else {
      groups.push(found);
    }
  }
  return groups;
}

/** Of a Markdown link the label counts, or else the target, as in `[the limit](src/a.ts#L3)`. An image cites nothing. */
function readWithLink(answer: string, bracket: Stretch, isPath: (path: string) => boolean): ReferenceGroup | undefined {
  const targets = new RegExp(LINK_TARGET);
  targets.lastIndex = bracket.end;
  const target = { start: bracket.end, end: bracket.end + (targets.exec(answer)?.[0].length ?? 0) };
  const isLink = target.end > target.start;
  if (isLink && answer[bracket.start - 1] === '!') return undefined;
  const labelled = readBracket(answer, bracket, isPath);
  const references = labelled.length === 0 && isLink ? readBracket(answer, target, isPath) : labelled;
  if (references.length === 0) return undefined;
  // A citation that fills its brackets takes the place of their escape and of their link's target too.
  const whole = { start: bracket.start - Number(answer[bracket.start - 1] === '\\'), end: target.end };
  return {
    ...whole,
    references: references.map((each) => (each.start === bracket.start ? { ...each, ...whole } : each)),
  };
}

function readBracket(answer: string, bracket: Stretch, isPath: (path: string) => boolean): Reference[] {
  const offset = bracket.start + 1;
  const content = answer.slice(offset, bracket.end - 1);
  const cuts = [...content.matchAll(SEPARATOR)].map((cut) => ({ end: cut.index, next: cut.index + cut[0].length }));

  // A separator may be part of a path, so a piece that does not read as a citation runs on into the next.
  const several: Reference[] = [];
  let start = 0;
  for (const { end, next } of [...cuts, { end: content.length, next: content.length }]) {
    const item = readItem(content.slice(start, end), several.at(-1));
    if (!item || !isPath(item.path)) continue;
    several.push({ ...item, start: offset + start, end: offset + end });
    start = next;
  }
  if (several.length > 1 && start === content.length) return several;

  const single = readItem(content, undefined);
  if (!single || !isPath(single.path)) return several;
  const written = answer.slice(bracket.start, bracket.end);
  return [{ ...single, ...bracket, text: /^\(|\\]$/.test(written) ? single.text : written }];
}

/** An item without a path goes on from the one before it, as in `[a.ts:3, 9]` and `[a.json#/x, #/y]`. */
function readItem(written: string, previous: Reference | undefined): Omit<Reference, keyof Stretch> | undefined {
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

function rangeOf(first: string | undefined, last: string | undefined): LineRange {
  const [a, b] = [Number(first), Number(last ?? first)];
  return { startLine: Math.min(a, b), endLine: Math.max(a, b) };
}
