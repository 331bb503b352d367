/** npm runs this before it packs, also for an install from git. It builds on the user's own Node, from 20 on. */
import { existsSync, lstatSync, mkdirSync, realpathSync, unlinkSync } from 'node:fs';
import { join } from 'node:path';
import { ensureDependencies } from './dependencies.mjs';
import { ROOT } from './paths.mjs';

/**
 * For a global install from git, npm links the package's place to its temporary clone, unpacks through the link, and
 * then deletes the clone (npm/cli#6984). With a folder back in that place, the package is unpacked where it should be.
 */
function undoLinkToClone() {
  const { _PACOTE_NO_PREPARE_: isFromGit, npm_config_global_prefix: prefix } = process.env;
  if (!isFromGit || !prefix) return;
  const place = join(prefix, process.platform === 'win32' ? '' : 'lib', 'node_modules/groundwork');
  if (!lstatSync(place, { throwIfNoEntry: false })?.isSymbolicLink()) return;
  if (!existsSync(place) || realpathSync(place) !== realpathSync(ROOT)) return;
  unlinkSync(place);
  mkdirSync(place);
}

ensureDependencies();
const { build } = await import('../esbuild.mjs');
await build();
undoLinkToClone();
