import type { LineRange } from '../../contexts/document.ts';
import { formatRange } from '../../prompt/ranges.ts';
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
const SEPARATOR = /\s*[,;，]\s*|\s+and\s+|(?<=\d)\s+(?=[^\s\d–—-])/g;
const RANGE = String.raw`L?(\d{1,9})(?::\d+)?(?:\s?[-–—]\s?L?(\d{1,9})(?::\d+)?)?`;
const WITH_LINES = new RegExp(String.raw`^(.+?)(?::\s?|#(?=L)|[,:]?\s+lines?\s+)${RANGE}$`, 'i');
const LINES_ONLY = new RegExp(`^${RANGE}$`, 'i');
const WITH_POINTER = /^(.+?)#(\/.*|)$/;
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
    const bracket = { start: match.index, end: match.index + match[0].length };
    const references = readBracket(answer, bracket, isPath);
    const last = groups.at(-1);
    if (references.length === 0) {
      brackets.lastIndex = bracket.start + 1;
    } else if (last && /^[ ,;]*(?:and )?$/.test(answer.slice(last.end, bracket.start))) {
      groups[groups.length - 1] = {
        start: last.start,
        end: bracket.end,
        references: [...last.references, ...references],
      };
    } else {
      groups.push({ ...bracket, references });
    }
  }
  return groups;
}

function readBracket(answer: string, bracket: Stretch, isPath: (path: string) => boolean): Reference[] {
  const offset = bracket.start + 1;
  const content = answer.slice(offset, bracket.end - 1);
  const cuts = [...content.matchAll(SEPARATOR)].map((cut) => ({ end: cut.index, next: cut.index + cut[0].length }));

  // A separator may be part of a path, so a piece that does not read as a citation runs on into the next.
  const several: Reference[] = [];
  let start = 0;
  for (const { end, next } of [...cuts, { end: content.length, next: content.length }]) {
    const item = readItem(content.slice(start, end), several.at(-1)?.path);
    if (!item || !isPath(item.path)) continue;
    several.push({ ...item, start: offset + start, end: offset + end });
    start = next;
  }
  if (several.length > 1 && start === content.length) return several;

  const single = readItem(content, undefined);
  if (single && isPath(single.path)) return [{ ...single, ...bracket, text: answer.slice(bracket.start, bracket.end) }];
  return several;
}

function readItem(written: string, previousPath: string | undefined): Omit<Reference, keyof Stretch> | undefined {
  const item = written
    .replaceAll('`', '')
    .trim()
    .replace(/^(?:sources?:|see)\s+/i, '');
  const text = `[${item}]`;

  const linesOnly = LINES_ONLY.exec(item);
  if (linesOnly) {
    const range = rangeOf(linesOnly[1], linesOnly[2]);
    return previousPath
      ? { text: `[${previousPath}:${formatRange(range)}]`, path: previousPath, locator: { range } }
      : undefined;
  }
  const [, jsonPath, pointer = ''] = WITH_POINTER.exec(item) ?? [];
  if (jsonPath && /\.\w+$/.test(jsonPath)) return { text, path: jsonPath, locator: { pointer } };
  const [, path, first, last] = WITH_LINES.exec(item) ?? [];
  return path ? { text, path, locator: { range: rangeOf(first, last) } } : undefined;
}

function rangeOf(first: string | undefined, last: string | undefined): LineRange {
  const [a, b] = [Number(first), Number(last ?? first)];
  return { startLine: Math.min(a, b), endLine: Math.max(a, b) };
}
