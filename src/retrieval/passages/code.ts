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
const PREAMBLE = /^(?:\/[/*]|\*|#|--|@|;|%|\[|template\b)/;

/** Cuts before definitions, else between blocks, the shallower the better. With no finder it lays out plain text. */
export function layOutCode(lines: Lines, find?: DefinitionFinder): Layout {
  const { text } = lines;
  const cuts = new Uint8Array(lines.count);
  const landmarks: Landmark[] = [];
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
    if (!find || indent > MAX_DEFINITION_INDENT || end - start > MAX_DEFINITION_LENGTH) continue;
    if (text[start] === '/' || text[start] === '*') continue;
    const definition = find(text.slice(start, end).trimEnd(), indent > 0, next);
    if (!definition) continue;
    landmarks.push({ name: definition.name, kind: definition.kind, line });
    cuts[startOfPreamble(lines, line, landmarks.at(-2)?.line ?? -1)] = CUT.section + shallowness;
  }
  return { cuts, landmarks, minimum: MIN_CHARACTERS };
}

function startOfPreamble(lines: Lines, line: number, previousDefinition: number): number {
  let first = line;
  while (first - 1 > previousDefinition && PREAMBLE.test(lines.at(first - 1).trimStart())) first--;
  return first;
}
