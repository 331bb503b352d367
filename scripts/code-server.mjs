/** The browser build of VS Code, with the real extension host. It comes from npm, so it needs no other download. */
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { CACHE } from './paths.mjs';
import { run, startServer } from './programs.mjs';

const VERSION = '4.139.1';
const HOME = join(CACHE, `code-server-${VERSION}`);

/** Installs beside its place and then renames, so that callers who race, or are interrupted, never see half of it. */
export function installCodeServer() {
  if (existsSync(HOME)) return;
  if (process.platform === 'win32') {
    throw new Error('The browser build of VS Code does not run on Windows. Use WSL, or `npm run test:desktop`.');
  }
  console.log(`Installing code-server ${VERSION} in ${CACHE}. This happens once.`);
  mkdirSync(CACHE, { recursive: true });
  const staging = mkdtempSync(`${HOME}-partial-`);
  try {
    run('npm', ['pack', `code-server@${VERSION}`, '--loglevel=error'], { cwd: staging });
    run('tar', ['-xzf', `code-server-${VERSION}.tgz`], { cwd: staging });
    for (const folder of ['.', 'lib/vscode', 'lib/vscode/extensions']) {
      // The install scripts need a compiler and downloads, for parts that the editor runs without.
      const flags = ['--omit=dev', '--ignore-scripts', '--no-audit', '--no-fund', '--loglevel=error'];
      run('npm', ['install', ...flags], { cwd: join(staging, 'package', folder) });
    }
    buildLogger(join(staging, 'package/lib/vscode'));
    renameSync(join(staging, 'package'), HOME);
  } catch (error) {
    if (!existsSync(HOME)) throw error;
  } finally {
    rmSync(staging, { recursive: true, force: true });
  }
}

function buildLogger(cwd) {
  try {
    run('npm', ['rebuild', '@vscode/spdlog'], { cwd, stdio: 'ignore' });
  } catch {
    console.log("The editor's logger could not be compiled. Its log channels will be empty; all else works.");
  }
}

/** A profile is a folder with all of one editor's state, which keeps it apart from the user's own code-server. */
export function foldersOf(profile) {
  return { config: join(profile, 'config.yaml'), data: join(profile, 'data'), extensions: join(profile, 'extensions') };
}

function commandLine(profile) {
  installCodeServer();
  const { config, data, extensions } = foldersOf(profile);
  mkdirSync(dirname(config), { recursive: true, mode: 0o700 });
  return [join(HOME, 'out/node/entry.js'), '--config', config, '--user-data-dir', data, '--extensions-dir', extensions];
}

function environment() {
  // These would override the address and password, or hand the command to the editor whose terminal this is.
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^(VSCODE_|CODE_SERVER_|(HASHED_)?PASSWORD$|PORT$)/.test(name),
  );
  return { ...Object.fromEntries(inherited), EXTENSIONS_GALLERY: '{}' };
}

export function installExtension(profile, vsix) {
  const parameters = [...commandLine(profile), '--install-extension', vsix, '--force'];
  execFileSync(process.execPath, parameters, { env: environment(), stdio: 'pipe' });
}

/** Serves on loopback until `stop` is called or this process ends. Port 0 picks a free one. */
export async function serve(profile, { port = 0, flags = [] } = {}) {
  const offline = ['--disable-telemetry', '--disable-update-check', '--disable-proxy'];
  const parameters = [...commandLine(profile), '--bind-addr', `127.0.0.1:${port}`, ...offline, ...flags];
  const { ready, ...server } = await startServer(process.execPath, parameters, {
    env: environment(),
    readyWhen: /listening on http:\/\/127\.0\.0\.1:(\d+)/,
  });
  return { host: `localhost:${ready[1]}`, ...server };
}
