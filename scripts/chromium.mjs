import { join } from 'node:path';
import { chromium } from 'playwright-core';
import { ROOT } from './paths.mjs';
import { findOnPath, isFile, run } from './programs.mjs';

const ON_PATH = ['chromium', 'google-chrome', 'google-chrome-stable', 'chromium-browser'];
const INSTALLED = [
  '/Applications/Google Chrome.app/Contents/MacOS/Google Chrome',
  '/Applications/Chromium.app/Contents/MacOS/Chromium',
];

/** Tests talk to loopback alone: the browser's own services are off, and no other name resolves. */
const OFFLINE_FLAGS = [
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-domain-reliability',
  '--disable-sync',
  '--no-pings',
  '--no-proxy-server',
  '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1',
];

export function launchChromium() {
  return chromium.launch({ executablePath: ensureChromium(), args: OFFLINE_FLAGS });
}

/** The path of a Chrome or Chromium, which is installed first if there is none. */
export function ensureChromium() {
  const named = process.env.CHROME_PATH;
  if (named && !isFile(named)) throw new Error(`CHROME_PATH names ${named}, which is not a file.`);
  return named || find() || install();
}

function find() {
  return [...ON_PATH.map(findOnPath), ...INSTALLED, chromium.executablePath()].find((path) => path && isFile(path));
}

function install() {
  const failures = [];
  for (const installer of installers()) {
    try {
      installer();
      const path = find();
      if (path) return path;
    } catch (error) {
      failures.push(error.message);
    }
  }
  throw new Error(['The tests need Chrome or Chromium. Install one, or set CHROME_PATH.', ...failures].join('\n'));
}

/** apt goes first where it can, as it also brings the system libraries that Playwright's download lacks. */
function installers() {
  const playwright = join(ROOT, 'node_modules/playwright-core/cli.js');
  const download = () => run(process.execPath, [playwright, 'install', 'chromium', '--no-shell']);
  const apt = () => {
    const env = { ...process.env, DEBIAN_FRONTEND: 'noninteractive' };
    run('apt-get', ['update', '-qq'], { env });
    run('apt-get', ['install', '-qq', '--yes', '--no-install-recommends', 'chromium', 'fonts-liberation'], { env });
  };
  return process.getuid?.() === 0 && findOnPath('apt-get') ? [apt, download] : [download];
}
