import { homedir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('..', import.meta.url));
export const VSIX = join(ROOT, 'groundwork.vsix');

/** For what test runs leave behind, such as screenshots. Git ignores it. */
export const TEST_OUTPUT = join(ROOT, '.vscode-test');

/** For what is large or outlives a checkout: the browser build of the editor, and the profile of `npm start`. */
export const CACHE = join(userCache(), 'groundwork-dev');

function userCache() {
  if (process.env.XDG_CACHE_HOME) return process.env.XDG_CACHE_HOME;
  if (process.platform === 'win32') return process.env.LOCALAPPDATA ?? join(homedir(), 'AppData', 'Local');
  return join(homedir(), process.platform === 'darwin' ? 'Library/Caches' : '.cache');
}
