import { closeSync, constants, fstatSync, openSync, readSync, realpathSync, type Stats, statSync } from 'node:fs';
import { join } from 'node:path';
import type { Root } from '../documents/document.ts';
import { relativeTo, rootOf } from './paths.ts';

/** File systems stamp times as coarsely as this (FAT does), so a younger file can change again and keep its stamp. */
const TIMESTAMP_GRAIN_MS = 2000;

/** Opening a named pipe would wait for a writer for ever. Windows has neither such pipes nor the flag. */
const READ_FLAGS = constants.O_RDONLY | (constants.O_NONBLOCK ?? 0);

/** The bytes of a regular file, or `undefined` when there are more than `limit`. Throws what the system throws. */
export function readBytes(file: string, limit: number): Buffer | undefined {
  const descriptor = openSync(file, READ_FLAGS);
  try {
    const stats = fstatSync(descriptor);
    if (!stats.isFile()) throw new Error('it is not a regular file');
    if (stats.size > limit) return undefined;
    const bytes = Buffer.allocUnsafe(stats.size);
    let length = 0;
    while (length < bytes.length) {
      const count = readSync(descriptor, bytes, length, bytes.length - length, length);
      if (count === 0) break;
      length += count;
    }
    return bytes.subarray(0, length);
  } finally {
    closeSync(descriptor);
  }
}

/** `undefined` when the file is missing or cannot be reached. */
export function statsOf(file: string): Stats | undefined {
  try {
    return statSync(file, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

/** The path with its links resolved, or the path itself when it leads nowhere. */
export function realPathOf(file: string): string {
  try {
    return realpathSync.native(file);
  } catch {
    return file;
  }
}

/** Returns what gives a file its own name in the workspace, which differs if a link led to it. None is outside. */
export function ownNamesIn(roots: readonly Root[]): (file: string) => string | undefined {
  // A root may itself lie behind a link, as /tmp does on macOS.
  const realRoots = roots.map((root) => ({ ...root, folder: realPathOf(root.folder), opened: root.folder }));
  return (file) => {
    const real = realPathOf(file);
    const root = rootOf(realRoots, real);
    if (root) return join(root.opened, relativeTo(root.folder, real) ?? '');
    return real === file && rootOf(roots, file) ? file : undefined;
  };
}

/** Equal stamps mean equal content. A file that was only just written has no stamp, as none could promise that. */
export function stampOf({ ino, size, mtimeMs, ctimeMs }: Stats): string | undefined {
  return Math.abs(Date.now() - ctimeMs) < TIMESTAMP_GRAIN_MS ? undefined : `${ino}:${size}:${mtimeMs}:${ctimeMs}`;
}
