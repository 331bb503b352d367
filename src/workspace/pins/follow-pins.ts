import { isRefusal, type Reading } from '../../documents/document.ts';
import { followRange, linePrintsOf } from '../../documents/places/follow-range.ts';
import { statsOf } from '../disk.ts';
import type { PinStore } from './pin-store.ts';

/** Keeps each pinned range on its lines, and notes how to know each pinned file again. */
export async function followEdits(pins: PinStore, read: (file: string) => Promise<Reading>): Promise<void> {
  const ranged = pins.list().filter(({ range }) => range);
  for (const file of new Set(ranged.map((pin) => pin.file))) {
    const document = await read(file);
    if (isRefusal(document)) continue;
    const behind = pins
      .tracked()
      .filter(({ pin, textHash }) => pin.file === file && pin.range && textHash !== document.hash);
    if (behind.length === 0) continue;
    const prints = linePrintsOf(document.text);
    const moves = behind.flatMap(({ pin }) => {
      const before = pins.linePrints(pin);
      const range = pin.range && before ? followRange(pin.range, before, prints) : pin.range;
      // Lines that are gone keep their old prints, so that they are found again after an undo or a paste.
      return range ? [{ pin, range }] : [];
    });
    if (moves.length > 0) pins.setRanges(moves, document.hash, prints);
  }
  for (const { pin, identity } of pins.tracked()) {
    const current = identityOf(pin.file);
    if (current !== undefined && current !== identity) pins.setIdentity(pin.file, current);
  }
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
