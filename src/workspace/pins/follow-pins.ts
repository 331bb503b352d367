import { crc32 } from 'node:zlib';
import { sha256 } from '../../base/hash.ts';
import { type Document, isRefusal, type LineRange, type Reading } from '../../documents/document.ts';
import { anchorPlaces, findPlace } from '../../documents/places/find-place.ts';
import type { Place } from '../../documents/places/place.ts';
import { followTrail, sequenceOf, trailsIn } from '../../documents/places/trail.ts';
import { describeRanges } from '../../documents/ranges.ts';
import { withoutNoise } from '../../documents/readers/noise.ts';
import type { Pin } from '../contexts/context.ts';
import { statsOf } from '../disk.ts';
import type { PinStore, TrackedPin } from './pin-store.ts';

interface Reader {
  read(file: string): Promise<Reading>;
  mask(text: string, file: string): Promise<string>;
}

/** Keeps each pinned range on its lines or marks it as lost, and notes how to know each pinned file again. */
export async function followEdits(pins: PinStore, reader: Reader): Promise<void> {
  const ranged = pins.tracked().filter(({ pin }) => pin.range);
  for (const [file, tracked] of Map.groupBy(ranged, ({ pin }) => pin.file)) {
    const document = await reader.read(file);
    if (isRefusal(document)) continue;
    const behind = tracked.filter(({ textHash }) => textHash !== document.hash);
    if (behind.length === 0) continue;
    const ranges = await Promise.all(behind.map((each) => rangeNow(each, document, reader)));
    const anchors = anchorPlaces(
      document,
      ranges.filter((range) => range !== undefined),
    );
    const moves = behind.map((from, index) => {
      const range = ranges[index];
      const anchor = range && anchors.shift();
      return { from, to: range && anchor && { ...range, anchor } };
    });
    pins.setRanges(moves, document.hash);
  }
  for (const { pin, identity } of pins.tracked()) {
    const current = identityOf(pin.file);
    if (current !== undefined && current !== identity) pins.setIdentity(pin.file, current);
  }
}

/**
 * A file's pins as they stand in this very text, which may be newer than the one that they last followed. Those that
 * are lost are left out, and `loss` says so.
 */
export function pinsIn(document: Document, given: readonly Pin[]): { document: Document; pins: Pin[]; loss?: string } {
  const placed = given.map((pin) => {
    if (pin.lost || !pin.range?.anchor || pin.range.anchor.documentHash === document.hash) return pin;
    const range = linesNow(document, pin.range);
    return range ? { ...pin, range } : { ...pin, lost: true };
  });
  const gone = placed.flatMap(({ lost, range }) => (lost && range) || []);
  return { document, pins: placed.filter(({ lost }) => !lost), loss: gone.length > 0 ? lossOf(gone) : undefined };
}

export function lossOf(ranges: readonly LineRange[]): string {
  return `The pin of ${describeRanges(ranges)} is lost: its text is no longer in the file.`;
}

async function rangeNow(
  { pin: { range, lost }, pinnedIn, linePrints }: TrackedPin,
  document: Document,
  { mask }: Reader,
): Promise<LineRange | undefined> {
  if (!range) return undefined;
  if (range.anchor) return linesNow(document, range);
  if (linePrints) return followLinePrints(range, linePrints, document.text);
  if (pinnedIn === undefined) return lost ? undefined : range;
  const { text } = withoutNoise(document.path, await mask(pinnedIn, document.file));
  const [anchor] = anchorPlaces({ ...document, text, hash: sha256(text) }, [range]);
  return anchor && linesNow(document, { ...range, anchor });
}

function linesNow(document: Document, place: Place): LineRange | undefined {
  const { state, startLine, endLine } = findPlace(document, place);
  return state === 'lost' ? undefined : { startLine, endLine };
}

/** Version 0.1.0 stored no anchor, but a CRC of each line of the file. */
function followLinePrints({ startLine, endLine }: LineRange, stored: Uint8Array, text: string): LineRange | undefined {
  const asSequence = (crcs: Iterable<number>): ReturnType<typeof sequenceOf> =>
    sequenceOf(
      Array.from(crcs, (crc) => crc >>> 2),
      () => [],
    );
  const before = new Uint32Array(stored.slice().buffer);
  if (startLine > before.length) return undefined;
  const trail = trailsIn(asSequence(before))({ start: startLine, end: Math.min(endLine, before.length) + 1 });
  const { start, end } = followTrail(trail, asSequence(text.split('\n').map((line) => crc32(line.trim()))), startLine);
  return start < end ? { startLine: start, endLine: end - 1 } : undefined;
}

/** Finds pinned files that were renamed behind the editor's back: by `git mv`, or while it was closed. */
export async function followMoves(
  pins: PinStore,
  listFiles: () => Promise<readonly { readonly file: string; readonly bytes: number }[]>,
): Promise<void> {
  const lost = pins.tracked().filter(({ pin, identity }) => identity !== null && !statsOf(pin.file));
  if (lost.length === 0) return;
  const files = await listFiles();
  for (const { pin, identity } of lost) {
    const size = Number.parseInt(identity ?? '', 10);
    const moved = files.find(({ file, bytes }) => bytes === size && identityOf(file) === identity);
    if (moved && !statsOf(pin.file)) pins.move(pin.file, moved.file);
  }
}

/** A rename changes none of these. The inode alone would not do, as that of a deleted file is used again. */
function identityOf(file: string): string | undefined {
  const stats = statsOf(file);
  return stats && `${stats.size}:${stats.ino}:${stats.mtimeMs}`;
}
