import { join } from 'node:path';
import { isRefusal } from '../../../../src/documents/document.ts';
import { openGate } from '../../../../src/workspace/gate/open-gate.ts';
import { type Files, makeFolder } from '../../../support/files.ts';

/** A gate on a new folder that holds `files`. `root` is the folder to open, when not the whole of it. */
export function gateOn(files: Files, { root = '', ...settings } = {}) {
  const folder = join(makeFolder(files), root);
  const gate = openGate({ roots: [{ name: 'root', folder, exclude: [], ...settings }] });
  const at = (path: string) => join(folder, path);
  return {
    gate,
    folder,
    at,
    read: (path: string) => gate.read(at(path)),
    found: () => [...gate.walk()].filter((entry) => !isRefusal(entry)).map(({ path }) => path),
    skipped: () => Object.fromEntries([...gate.walk()].filter(isRefusal).map(({ path, reason }) => [path, reason])),
  };
}

/** Made up, and put together here so that no scanner takes this file for a leak. */
export const random = (length: number) => 'aB3dE5gH7jK9mN1pQ2sT4vW6yZ8'.repeat(9).slice(0, length);
export const GITHUB_TOKEN = `ghp_${random(36)}`;
export const KEY_LINES = [`MIIE${random(60)}`, random(64), 'k9Zq7w=='];
export const keyBlock = (label = 'RSA PRIVATE KEY') =>
  [`-----BEGIN ${label}-----`, ...KEY_LINES, `-----END ${label}-----`].join('\n');
