import { join } from 'node:path';
import { ROOT, VSIX } from './paths.mjs';
import { run } from './programs.mjs';

let packaged = false;

/** The package of the sources as they stand, made once in a process and without vsce's list of files. */
export function freshVsix() {
  if (!packaged) run(process.execPath, [join(ROOT, 'scripts/package.mjs')], { stdio: ['ignore', 'ignore', 'inherit'] });
  packaged = true;
  return VSIX;
}
