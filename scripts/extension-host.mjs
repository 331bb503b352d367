/** Runs a module that exports `run()` inside a real extension host, in the way that @vscode/test-electron defines. */
import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { format } from 'node:util';
import * as esbuild from 'esbuild';
import { QUIET_SETTINGS, startBrowserEditor } from '../test/support/browser-editor.ts';
import { makeFolder } from '../test/support/files.ts';
import { ROOT, TEST_OUTPUT } from './paths.mjs';

/** Far above any file's real time. It ends a run whose window never starts or never reports. */
const RUN_TIMEOUT_MS = 15 * 60_000;

/** The editor logs far more than the tests print, so their lines are marked and the rest goes to a file. */
const MARK = '[test] ';
const MARKING_CONSOLE = `const console = new (require('node:console').Console)({
  stdout: { write: (text) => globalThis.console.log(${JSON.stringify(MARK)} + text.slice(0, -1)) },
  ignoreErrors: false,
});`;
const EDITOR_LOG = join(TEST_OUTPUT, 'editor.log');

/** Keeps `import.meta` pointing at each source file, as it does when Node runs the file directly. */
const sourceLocations = {
  name: 'source-locations',
  setup(build) {
    build.onLoad({ filter: /\.(ts|mjs)$/ }, async ({ path }) => {
      const meta = JSON.stringify({ url: pathToFileURL(path).href, filename: path, dirname: dirname(path) });
      const source = await readFile(path, 'utf8');
      return { contents: source.replaceAll(/\bimport\.meta\b/g, () => `(${meta})`), loader: 'default' };
    });
  },
};

/** An extension host loads CommonJS, and gives `vscode` to files inside an extension's folder. */
export async function bundleForHost(options) {
  await esbuild.build({
    absWorkingDir: ROOT,
    bundle: true,
    packages: 'external',
    platform: 'node',
    format: 'cjs',
    supported: { 'dynamic-import': false },
    banner: { js: MARKING_CONSOLE },
    plugins: [sourceLocations],
    logLevel: 'warning',
    ...options,
  });
}

/** In the browser build, with a new profile. `neighbours` are the folders of other extensions to load beside ours. */
export async function runInBrowser({ module, folder, neighbours }) {
  const editor = await startBrowserEditor({
    flags: ['--disable-workspace-trust', '--vscode-option', 'enable-smoke-test-driver'],
    neighbours,
  });
  const { promise: exitCode, resolve, reject } = Promise.withResolvers();
  const timer = setTimeout(() => reject(new Error(`The editor gave no result. See ${EDITOR_LOG}.`)), RUN_TIMEOUT_MS);
  const log = [];
  const print = (line) => (line.startsWith(MARK) ? console.log(line.slice(MARK.length)) : log.push(line));
  try {
    await editor.page.exposeFunction('codeAutomationLog', (_level, values) => print(format(...values)));
    await editor.page.exposeFunction('codeAutomationExit', resolve);
    const remote = (path) => `vscode-remote://${editor.host}${pathToFileURL(path).pathname}`;
    const payload = JSON.stringify([
      ['extensionDevelopmentPath', remote(ROOT)],
      ['extensionTestsPath', remote(module)],
    ]);
    await editor.page.goto(`http://${editor.host}/?${new URLSearchParams({ folder, payload })}`, { timeout: 0 });
    if ((await exitCode) !== 0) throw new Error(`The run failed: ${log.at(-1)}\nSee ${EDITOR_LOG}.`);
  } finally {
    clearTimeout(timer);
    await editor.close();
    await mkdir(TEST_OUTPUT, { recursive: true });
    await writeFile(EDITOR_LOG, [...log, editor.serverOutput()].join('\n'));
  }
}

/** In desktop VS Code, which @vscode/test-electron downloads. */
export async function runOnDesktop({ module, folder, neighbours }) {
  const { runTests } = await import('@vscode/test-electron');
  const profile = makeFolder({ 'User/settings.json': JSON.stringify(QUIET_SETTINGS) });
  await runTests({
    extensionDevelopmentPath: [ROOT, ...neighbours],
    extensionTestsPath: module,
    launchArgs: [folder, `--user-data-dir=${profile}`, `--extensions-dir=${join(profile, 'extensions')}`],
  });
}
