import { crc32 } from 'node:zlib';
import type { Document } from '../document.ts';
import { Lines } from '../passages/lines.ts';
import { pointerOf } from '../readers/json-values.ts';
import type { Run } from './align.ts';
import type { Anchor, Place, Trail } from './place.ts';
import { segmentsOf, targetOf, type Waypoint, waysOf } from './pointer.ts';
import { followTrail, printOf, type Sequence, sequenceOf, trailsIn } from './trail.ts';

type Text = Pick<Document, 'path' | 'text' | 'hash'>;

/** A place, and what it held when that is known. The text stands in for an anchor that could not be made. */
export interface Remembered extends Place {
  readonly text?: string;
}

/** A place as it stands now, with its text. */
export interface Found extends Place {
  /** A place that is `lost` has no text, and its line is only where it stood. */
  readonly state: 'same' | 'changed' | 'lost';
  readonly text: string;
}

/** Passages cut a line only when it is far longer than this. A shorter line that holds more than it did was changed. */
const LONG_LINE = 200;
const WORDS = /[\p{L}\p{N}_]+/gu;
const KEY_AND_PUNCTUATION = /^(?:\s*"[^"]*"\s*:)?[\s,[\]{}]*$/;
/** Records share their keys, so only a key with its value tells one from another. */
const JSON_WORDS = /(?:"(?:[^"\\]|\\.){0,200}"\s*:\s*)?(?:"(?:[^"\\]|\\.){0,200}"(?!\s*:)|[\w.+-]+(?![^\s,\]}]))/g;
/** Enough of a huge line or record to know it by. */
const MAX_WORDED_CHARACTERS = 20_000;

/** The anchor of each place, unless the document does not hold it, or holds other text there than it is said to. */
export function anchorPlaces(document: Text, places: readonly Remembered[]): (Anchor | undefined)[] {
  const lines = new Lines(document.text);
  const pointers = places.flatMap(({ pointer }) => pointer ?? []);
  const ways = pointers.length > 0 ? waysOf(document.path, lines, pointers) : [];
  const wayTo = new Map(pointers.map((pointer, index) => [pointer, ways[index] ?? []]));
  const makers = new Map<Waypoint | Lines, (run: Run) => Trail>();
  const trailIn = (holder: Waypoint | Lines, run: Run): Trail => {
    const make = makers.get(holder) ?? trailsIn(holder instanceof Lines ? linesOf(holder) : itemsOf(lines, holder));
    makers.set(holder, make);
    return make(run);
  };

  return places.map(({ startLine, endLine, pointer, text: said = '' }) => {
    if (pointer === undefined) {
      const run = { start: startLine, end: Math.min(endLine, lines.count) + 1 };
      const text = textOf(lines, run);
      if (run.start >= run.end || !text.includes(said)) return undefined;
      return { documentHash: document.hash, checksum: crc32(unindented(text)), trails: [trailIn(lines, run)] };
    }
    const way = wayTo.get(pointer) ?? [];
    const value = way.at(-1)?.value;
    const text = value && lines.text.slice(value.start, value.end);
    if (!text?.includes(said)) return undefined;
    const trails = segmentsOf(pointer).map((segment, depth) => {
      const [holder, index] = [way[depth] as Waypoint, Number(segment)];
      return holder.items[index] ? trailIn(holder, { start: index + 1, end: index + 2 }) : null;
    });
    return { documentHash: document.hash, checksum: crc32(compact(text)), trails };
  });
}

/** Finds a place again after any change to its document, be it typing, a formatter or a change of branch. */
export function findPlace(document: Text, place: Remembered): Found {
  const lines = new Lines(document.text);
  return place.pointer === undefined ? findLines(lines, place) : findValue(document.path, lines, place, place.pointer);
}

function findLines(lines: Lines, { startLine, endLine, anchor, text: said = '' }: Remembered): Found {
  const trail = anchor?.trails[0] ?? loneTrail(said);
  const unmoved = { start: startLine, end: Math.min(endLine, lines.count) + 1 };
  const staysPut = !anchor && (said === '' || isPartOf(said, textOf(lines, unmoved)));
  const run = staysPut ? unmoved : followTrail(trail, linesOf(lines), startLine);
  if (run.start >= run.end) return lost(lines, run.start);
  const text = textOf(lines, run);
  const isSame = crc32(unindented(text)) === (anchor?.checksum ?? crc32(unindented(said))) || isPartOf(said, text);
  return { state: isSame ? 'same' : 'changed', startLine: run.start, endLine: run.end - 1, text };
}

/** A passage of JSON, or of a long line, starts or ends inside a line. */
function isPartOf(part: string, lines: string): boolean {
  if (part === '' || !lines.includes(part)) return false;
  if (part.includes('\n') || lines.length >= LONG_LINE) return true;
  const rest = lines.slice(0, lines.lastIndexOf(part)) + lines.slice(lines.lastIndexOf(part) + part.length);
  return KEY_AND_PUNCTUATION.test(rest);
}

/** The trail of a text whose neighbours and copies are unknown. */
function loneTrail(text: string): Trail {
  const lines = new Lines(text);
  return { ...trailsIn(linesOf(lines))({ start: 1, end: lines.count + 1 }), before: [], after: [], copy: undefined };
}

/** An index is only where an item stood, so each is found again among its neighbours, from the outermost in. */
function findValue(path: string, lines: Lines, { startLine, anchor, text: said = '' }: Remembered, old: string): Found {
  const segments = segmentsOf(old);
  const wayNow = (): Waypoint[] => waysOf(path, lines, [pointerOf(segments)])[0] ?? [];
  let way = wayNow();
  for (const [depth, trail] of anchor?.trails.entries() ?? []) {
    const holder = way[depth];
    if (!trail || !holder) continue;
    const near = Number(segments[depth]) + 1;
    const { start, end } = followTrail(trail, itemsOf(lines, holder), near);
    const item = holder.items[start - 1];
    if (start >= end) return lost(lines, item ? lines.lineOf(item.start) + 1 : startLine);
    segments[depth] = String(start - 1);
    if (start !== near) way = wayNow();
  }
  const value = way.at(-1)?.value;
  if (!value) return lost(lines, startLine);
  const { startColumn: _start, endColumn: _end, ...target } = targetOf(lines, value);
  const now = compact(target.text);
  // Of a large value, only some members were sent.
  const holdsPart = said !== '' && /^[[{]/.test(now) && (target.text.includes(said) || now.includes(compact(said)));
  const isSame = crc32(now) === (anchor?.checksum ?? crc32(compact(said))) || holdsPart;
  return { ...target, state: isSame ? 'same' : 'changed', pointer: pointerOf(segments) };
}

function lost(lines: Lines, near: number): Found {
  const line = Math.max(1, Math.min(near, lines.count));
  return { state: 'lost', startLine: line, endLine: line, text: '' };
}

function linesOf(lines: Lines): Sequence {
  return sequenceOf(
    Array.from({ length: lines.count }, (_, line) => printOf(lines.text, lines.start(line), lines.end(line))),
    (line) => lines.at(line).slice(0, MAX_WORDED_CHARACTERS).match(WORDS) ?? [],
  );
}

function itemsOf({ text }: Lines, { items }: Waypoint): Sequence {
  return sequenceOf(
    items.map(({ start, end }) => printOf(text, start, end)),
    (index) => {
      const { start, end } = items[index] as Run;
      return text.slice(start, Math.min(end, start + MAX_WORDED_CHARACTERS)).match(JSON_WORDS) ?? [];
    },
  );
}

function textOf(lines: Lines, { start, end }: Run): string {
  return lines.text.slice(lines.start(start - 1), lines.end(end - 2));
}

/** Code that was wrapped in a block has moved, not changed. */
function unindented(text: string): string {
  return text
    .split('\n')
    .map((line) => line.trim())
    .join('\n');
}

function compact(json: string): string {
  return json.replace(/("[^"\\]*(?:\\.[^"\\]*)*")|\s+/g, '$1');
}
