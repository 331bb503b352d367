import { shortened } from '../../base/format.ts';
import type { Lines } from './lines.ts';
import type { Definition, Piece } from './piece.ts';

/** A definition with its place. Lines count from 0. */
export interface Landmark extends Definition {
  /** Led by the names of what holds it: `Flask.ensure_sync`. */
  readonly qualified: string;
  /** How many definitions it lies in. */
  readonly depth: number;
  /** The line of its name. */
  readonly line: number;
  /** With the comments and decorators above it. */
  readonly first: number;
  readonly signatureEnd: number;
  readonly last: number;
}

/** A definition as a parser or a pattern saw it. What it does not tell is taken from the indentation. */
export interface Sighting extends Definition, Partial<Pick<Landmark, 'first' | 'signatureEnd' | 'last'>> {
  readonly line: number;
  /** The type that it belongs to without lying in it, as a Go method does. */
  readonly owner?: string;
}

/** Comments, decorators and attributes belong to the definition below them. */
const PREAMBLE = /^(?:\/[/*]|\*|#(?!include|define|endif)|--|\{-|@|;|%|\[|template\b)/;
const BLOCK_OPENERS = new Map(Object.entries({ '*/': '/*', '-}': '{-' }));
export const TRIPLE_QUOTE = '"""';
/** These may stand as far left as a definition without ending it. */
const GOES_ON = /^(?:[){#]|(?:public|protected|private):|where\b|rescue\b|ensure\b)/;
const CLOSES = /^(?:[}\]]|end\b)/;
const MAX_SIGNATURE_LENGTH = 160;
/** Deeper nesting is no program's, and would make names grow with the square of the file. */
const MAX_DEPTH = 8;
/** A method and its class say where a passage stands. */
const HEADER_LINES = 2;
const MAX_SYMBOLS = 3;

/** `sightings` are in document order. */
export function landmarksOf(lines: Lines, sightings: readonly Sighting[]): Landmark[] {
  const landmarks: Landmark[] = [];
  const open: Landmark[] = [];
  for (const { name, kind, line, owner, ...seen } of sightings) {
    // `typedef struct node {…} node` is one definition.
    if (landmarks.at(-1)?.line === line && landmarks.at(-1)?.name === name) continue;
    const last = seen.last ?? endByIndentation(lines, line);
    while (open.length > 0 && !holds(open.at(-1), line, last)) open.pop();
    const within = open.at(-1)?.qualified;
    const landmark = {
      name,
      kind,
      qualified: `${within ? `${within}.` : ''}${owner ? `${owner}.` : ''}${name}`,
      depth: open.length,
      line,
      first: startOfPreamble(lines, seen.first ?? line, landmarks.at(-1)?.line ?? -1),
      signatureEnd: seen.signatureEnd ?? line,
      last,
    };
    landmarks.push(landmark);
    if (last > line && open.length < MAX_DEPTH) open.push(landmark);
  }
  return landmarks;
}

function holds(outer: Landmark | undefined, line: number, last: number): boolean {
  return outer !== undefined && line <= outer.last && (outer.line < line || last < outer.last);
}

function endByIndentation(lines: Lines, line: number): number {
  const indent = lines.indent(line);
  let last = line;
  for (let next = line + 1; next < lines.count; next++) {
    if (lines.isBlank(next)) continue;
    if (lines.indent(next) <= indent) {
      const content = lines.at(next).trimStart();
      if (CLOSES.test(content) && lines.indent(next) === indent) return next;
      if (!GOES_ON.test(content)) break;
    } else last = next;
  }
  return last;
}

function startOfPreamble(lines: Lines, line: number, previousDefinition: number): number {
  for (let first = line; ; ) {
    let above = first - 1;
    const ending = lines.at(above).trim();
    const opener = BLOCK_OPENERS.get(ending.slice(-2)) ?? (ending === TRIPLE_QUOTE ? ending : undefined);
    if (opener === ending) above--;
    while (opener && above > previousDefinition && !lines.at(above).includes(opener)) above--;
    if (above <= previousDefinition || !PREAMBLE.test(lines.at(above).trimStart())) return first;
    first = above;
  }
}

/** On one line, and cut if it is long. */
export function signatureOf(lines: Lines, { line, signatureEnd }: Landmark, length = MAX_SIGNATURE_LENGTH): string {
  const start = lines.contentStart(line);
  const written = lines.text.slice(start, Math.min(lines.end(signatureEnd), start + length * 4));
  const signature = written
    .replace(/(?<=\()\s*\n\s*|,?\s*\n\s*(?=\))/g, '')
    .replace(/\s+/g, ' ')
    .replace(/ ?\{? ?$/, '');
  return shortened(signature, length);
}

/** Gives each piece of code its qualified name, and the signatures of the definitions that it starts inside. */
export function named(lines: Lines, landmarks: readonly Landmark[], pieces: readonly Piece[]): Piece[] {
  let open: Landmark[] = [];
  let next = 0;
  return pieces.map((piece) => {
    const first = piece.startLine - 1;
    open = open.filter(({ last }) => last >= first);
    const around = open.slice(-HEADER_LINES);
    const own: Landmark[] = [];
    for (let at = landmarks[next]; at && at.line < piece.endLine; at = landmarks[++next]) own.push(at);
    open = open.concat(own.filter(({ last }) => last >= piece.endLine));
    const symbol = subjectsOf(around.at(-1), own).map(({ qualified }) => qualified);
    const header = around.map((landmark) => signatureOf(lines, landmark)).join('\n');
    const scope = around.at(-1)?.qualified;
    return { ...piece, ...(symbol.length > 0 && { symbol: symbol.join(', ') }), ...(scope && { scope, header }) };
  });
}

/** The function that a piece goes on with, and the outermost types and functions that start in it. */
function subjectsOf(around: Landmark | undefined, own: readonly Landmark[]): Landmark[] {
  const subjects = around?.kind === 'function' ? [around] : [];
  for (const landmark of own) {
    const isMain = landmark.kind === 'function' || landmark.kind === 'type';
    if (isMain && landmark.line > (subjects.at(-1)?.last ?? -1)) subjects.push(landmark);
  }
  return subjects.length > 0 ? subjects.slice(0, MAX_SYMBOLS) : around ? [around] : own.slice(0, 1);
}
