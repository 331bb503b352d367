/**
 * Runs every check and suite, or one of them:
 *
 *   npm test -- [lint | types | unused | unit | host | e2e] [part of a file's path ...] [--grep part of a test's name]
 */
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { ensureChromium } from './chromium.mjs';
import { installCodeServer } from './code-server.mjs';
import { runInBrowser } from './extension-host.mjs';
import { ROOT } from './paths.mjs';
import { run } from './programs.mjs';
import { runSteps } from './steps.mjs';
import { filesOf, runInHost, runInNode } from './suites.mjs';

const { values, positionals } = parseArgs({ options: { grep: { type: 'string' } }, allowPositionals: true });
const [only, ...names] = positionals;
const { grep } = values;

function check(script, ...parameters) {
  run(process.execPath, [join(ROOT, 'node_modules', script), ...parameters], { cwd: ROOT });
}

/** Installs before any test starts, so that a download never counts against a test's time. */
function installEditor() {
  ensureChromium();
  installCodeServer();
}

const STEPS = {
  lint: () => check('@biomejs/biome/bin/biome', 'check', '--error-on-warnings'),
  types: () => check('typescript/bin/tsc'),
  unused: () => check('knip/bin/knip.js'),
  unit: () => runInNode(filesOf('unit', names), { grep }),
  host: () => {
    installEditor();
    return runInHost(filesOf('host', names), { grep, runModule: runInBrowser });
  },
  e2e: () => {
    installEditor();
    return runInNode(filesOf('e2e', names), { grep, patient: true });
  },
};

if (only && !Object.hasOwn(STEPS, only)) {
  console.error(`"${only}" is not one of ${Object.keys(STEPS).join(', ')}.`);
  process.exit(2);
}
await runSteps(only ? { [only]: STEPS[only] } : STEPS);
