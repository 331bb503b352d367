import type { DefinitionFinder } from './definitions.ts';
import type { Lines } from './lines.ts';
import { CUT, type Landmark, type Layout } from './pack.ts';
import { MIN_CHARACTERS } from './piece.ts';

/** Longer lines are data or minified code, and would only make the patterns slow. */
const MAX_DEFINITION_LENGTH = 240;
/** Enough for a method of a class in a class in a namespace. Anything deeper is local. */
const MAX_DEFINITION_INDENT = 12;
const TAB_WIDTH = 4;

/** Comments, decorators and attributes belong to the definition below them. */
const PREAMBLE = /^(?:\/[/*]|\*|#|--|\{-|@|;|%|\[|template\b)/;
/** A space or a star must follow, or the `/*)` of a shell's `case` would open a comment. */
const COMMENT_START = /\/\*(?=[\s*!])|\{-(?=[\s|])/y;
const TRIPLE_QUOTE = '"""';

/** Cuts before definitions, else between blocks, the shallower the better. With no finder it lays out plain text. */
export function layOutCode(lines: Lines, find?: DefinitionFinder): Layout {
  const { text } = lines;
  const cuts = new Uint8Array(lines.count);
  const landmarks: Landmark[] = [];
  /** By its last line, the first line of each long comment or string. */
  const blocks = new Map<number, number>();
  const endOfBlock = blockFinder(text);
  let block = { line: 0, end: 0 };
  let line = 0;
  const next = (): string => lines.at(line + 1).trimStart();
  for (let afterBlank = false; line < lines.count; line++) {
    const start = lines.contentStart(line);
    const end = lines.end(line);
    if (start === end) {
      afterBlank = true;
      continue;
    }
    const margin = lines.start(line);
    const indent = (start - margin) * (text[margin] === '\t' ? TAB_WIDTH : 1);
    const shallowness = Math.max(0, MAX_DEFINITION_INDENT - indent);
    cuts[line] = afterBlank ? CUT.paragraph + shallowness : CUT.line;
    afterBlank = false;
    if (!find) continue;
    // The examples in a manual's comment define nothing.
    if (start < block.end) {
      if (end >= block.end) blocks.set(line, block.line);
      continue;
    }
    const blockEnd = endOfBlock(start, end);
    if (blockEnd > end) block = { line, end: blockEnd };
    if (indent > MAX_DEFINITION_INDENT || end - start > MAX_DEFINITION_LENGTH) continue;
    if (text[start] === '/' || text[start] === '*') continue;
    const definition = find(text.slice(start, end).trimEnd(), indent > 0, next);
    if (!definition) continue;
    landmarks.push({ name: definition.name, kind: definition.kind, line });
    cuts[startOfPreamble(lines, blocks, line, landmarks.at(-2)?.line ?? -1)] = CUT.section + shallowness;
  }
  return { cuts, landmarks, minimum: MIN_CHARACTERS };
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

function startOfPreamble(
  lines: Lines,
  blocks: ReadonlyMap<number, number>,
  line: number,
  previousDefinition: number,
): number {
  for (let first = line; ; ) {
    const above = blocks.get(first - 1) ?? first - 1;
    if (above <= previousDefinition || !PREAMBLE.test(lines.at(above).trimStart())) return first;
    first = above;
  }
}
