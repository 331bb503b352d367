import { createRequire } from 'node:module';
import { join } from 'node:path';
import { ROOT } from '../../scripts/paths.mjs';

/** The files of the built extension that this thread has loaded so far. */
export function loadedFiles(): string[] {
  return Object.keys(createRequire(import.meta.url).cache).filter((file) => file.startsWith(join(ROOT, 'dist')));
}
