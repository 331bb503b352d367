import type { Format } from '../readers/format.ts';
import { type DefinitionFinder, findByKeyword, findBySignature, findKey } from './definitions.ts';
import { type Landmark, type Sighting, TRIPLE_QUOTE } from './landmarks.ts';
import type { Lines } from './lines.ts';
import { CUT, type Layout } from './pack.ts';
import { MAX_CHARACTERS, MIN_CHARACTERS } from './piece.ts';

/** Longer lines are data or minified code, and would only make the patterns slow. */
const MAX_DEFINITION_LENGTH = 240;
/** Enough for a method of a class in a class in a namespace. Anything deeper is local. */
const MAX_DEFINITION_INDENT = 12;

/** A space or a star must follow, or the `/*)` of a shell's `case` would open a comment. */
const COMMENT_START = /\/\*(?=[\s*!])|\{-(?=[\s|])/y;

const FINDERS: Partial<Record<Format, DefinitionFinder>> = {
  code: findByKeyword,
  'c-like': findBySignature,
  keyed: findKey,
};

/** Cuts before definitions, else between blocks, the shallower the better. With no landmarks it lays out plain text. */
export function layOutCode(lines: Lines, landmarks: readonly Landmark[]): Layout {
  const cuts = new Uint8Array(lines.count);
  const shallowness = (line: number): number => Math.max(0, MAX_DEFINITION_INDENT - lines.indent(line));
  for (let line = 1; line < lines.count; line++) {
    if (lines.isBlank(line - 1) && !lines.isBlank(line)) cuts[line] = CUT.paragraph + shallowness(line);
  }
  let wholeUntil = -1;
  for (const { kind, first, line, last, depth } of landmarks) {
    if (line <= wholeUntil) continue;
    // A field is a fair place for a cut, but no reason for one.
    cuts[first] = (kind === 'value' && depth > 0 ? CUT.paragraph : CUT.section) + shallowness(line);
    if (kind === 'function' && lines.end(last) - lines.start(first) <= MAX_CHARACTERS) wholeUntil = last;
  }
  return { cuts, landmarks, minimum: MIN_CHARACTERS };
}

/** Finds definitions by the shapes of lines. It is ten times as quick as a parser, and takes any language. */
export function findDefinitions(format: Format, lines: Lines): Sighting[] {
  const find = FINDERS[format];
  if (!find) return [];
  const { text } = lines;
  const sightings: Sighting[] = [];
  const endOfBlock = blockFinder(text);
  let blockEnd = 0;
  let line = 0;
  const next = (): string => lines.at(line + 1).trimStart();
  for (; line < lines.count; line++) {
    const start = lines.contentStart(line);
    const end = lines.end(line);
    // The examples in a manual's comment define nothing.
    if (start === end || start < blockEnd) continue;
    blockEnd = endOfBlock(start, end);
    const indent = lines.indent(line);
    if (indent > MAX_DEFINITION_INDENT || end - start > MAX_DEFINITION_LENGTH) continue;
    if (text[start] === '/' || text[start] === '*') continue;
    const definition = find(text.slice(start, end).trimEnd(), indent > 0, next);
    if (definition) sightings.push({ ...definition, line });
  }
  return sightings;
}

/** Returns the finder of where a block comment or triple-quoted string that opens on a line ends, or else of 0. */
function blockFinder(text: string): (start: number, end: number) => number {
  const nextQuotes = finderOf(text, TRIPLE_QUOTE);
  const closers = { '/': finderOf(text, '*/'), '{': finderOf(text, '-}') };
  return (start, end) => {
    const first = text[start];
    COMMENT_START.lastIndex = start;
    if ((first === '/' || first === '{') && COMMENT_START.test(text)) return closers[first](start + 2).end;
    const opening = nextQuotes(start);
    if (opening.end === 0 || opening.end > end) return 0;
    // Quotes in a comment or in another string open nothing.
    return /['"`#]|\/\//.test(text.slice(start, opening.start)) ? 0 : nextQuotes(opening.end).end;
  };
}

/** `indexOf` for offsets that only grow. It remembers its answer, so a mark that is absent is looked for once. */
function finderOf(text: string, mark: string): (from: number) => { readonly start: number; readonly end: number } {
  let found = { start: -1, end: 0 };
  return (from) => {
    if (found.start < from) {
      const start = text.indexOf(mark, from);
      found = start < 0 ? { start: text.length + 1, end: 0 } : { start, end: start + mark.length };
    }
    return found;
  };
}
