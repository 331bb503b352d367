import type { Sighting } from './landmarks.ts';
import type { Lines } from './lines.ts';
import { MAX_CHARACTERS, type Piece } from './piece.ts';

/** How good a place the start of a line is for a cut. Anything up to the next grade says "better". */
export const CUT = { line: 0, paragraph: 20, section: 40 } as const;

/** Less than this is a heading or an opening brace, which says nothing without what follows. */
const TOO_SMALL = 60;

export interface Layout {
  /** A grade of `CUT` for each line. */
  readonly cuts: Uint8Array;
  /** In document order. */
  readonly landmarks: readonly Sighting[];
  /** Sections are joined until they have this many characters. */
  readonly minimum: number;
}

/** Packs whole lines into pieces, cutting at the best places that the layout offers. */
export function pack(lines: Lines, layout: Layout): Piece[] {
  const pieces: Piece[] = [];
  let nextLandmark = 0;
  for (let first = 0, after = 0; first < lines.count; first = after) {
    after = lines.isBlank(first) ? first + 1 : findCut(lines, layout, first);
    let last = after - 1;
    while (last >= first && lines.isBlank(last)) last--;
    if (last < first) continue;
    const firstLandmark = nextLandmark;
    while ((layout.landmarks[nextLandmark]?.line ?? after) < after) nextLandmark++;
    const definitions = layout.landmarks.slice(firstLandmark, nextLandmark);
    const piece = {
      start: lines.start(first),
      end: lines.end(last),
      startLine: first + 1,
      endLine: last + 1,
      definitions,
    };
    for (const part of cutToSize(lines.text, piece)) pieces.push(part);
  }
  return pieces;
}

/** The line that starts the next piece. */
function findCut(lines: Lines, { cuts, minimum }: Layout, first: number): number {
  const start = lines.start(first);
  let best = first + 1;
  let bestGrade = -1;
  for (let line = first + 1; line <= lines.count; line++) {
    const size = lines.start(line) - 1 - start;
    if (size > MAX_CHARACTERS) break;
    let grade = cuts[line] ?? 0;
    if (line === lines.count || (grade >= CUT.section && size >= minimum)) return line;
    if (size < (grade >= CUT.section ? TOO_SMALL : MAX_CHARACTERS / 3)) grade = 0;
    if (grade >= bestGrade) [best, bestGrade] = [line, grade];
  }
  return best;
}

/** Cuts a line or a value that is too long into even parts, between sentences or words where it can. */
export function cutToSize<T extends Pick<Piece, 'start' | 'end' | 'definitions'>>(text: string, piece: T): T[] {
  if (piece.end - piece.start <= MAX_CHARACTERS) return [piece];
  const parts: T[] = [];
  for (let start = piece.start, end = start; start < piece.end; start = end) {
    const left = piece.end - start;
    const even = Math.ceil(left / Math.ceil(left / (MAX_CHARACTERS * 0.8)));
    end = left <= MAX_CHARACTERS ? piece.end : cutNear(text, start + even);
    parts.push({ ...piece, start, end, partial: true, definitions: start === piece.start ? piece.definitions : [] });
  }
  return parts;
}

function cutNear(text: string, offset: number): number {
  const ahead = text.slice(offset, offset + MAX_CHARACTERS * 0.2);
  const gap = /[.!?] |[。！？]|\\n/.exec(ahead) ?? /[\s,;，、]/.exec(ahead) ?? /[^\w\u0080-\uffff\\]/.exec(ahead);
  if (gap) return offset + gap.index + gap[0].length;
  return /^[\udc00-\udfff]/.test(ahead) ? offset + 1 : offset;
}
