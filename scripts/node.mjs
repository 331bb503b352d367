/** Finds or installs the Node that the scripts, the tests and the browser build of the editor run on. */
import { spawnSync } from 'node:child_process';
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { CACHE } from './paths.mjs';
import { findOnPath, run } from './programs.mjs';

/** Exactly this one, because code-server is built for a single major version. */
const MAJOR = 24;
const HOME = join(CACHE, `node-${MAJOR}`);
const WINDOWS = process.platform === 'win32';

/** In order of preference. Node's makers do not publish the npm package, so it serves only where nothing else can. */
const SOURCES = [
  { installer: 'micromamba', install: fromCondaForge, binary: WINDOWS ? 'node.exe' : 'bin/node' },
  { installer: 'npm', install: fromNpm, binary: `node_modules/node/bin/${WINDOWS ? 'node.exe' : 'node'}` },
];

export function ensureNode() {
  return find() ?? install();
}

function find() {
  return [process.execPath, ...SOURCES.map(({ binary }) => join(HOME, binary))].find(isWanted);
}

function isWanted(binary) {
  return spawnSync(binary, ['--version'], { encoding: 'utf8' }).stdout?.startsWith(`v${MAJOR}.`);
}

function install() {
  const failures = [];
  for (const source of SOURCES.filter(({ installer }) => findOnPath(installer))) {
    console.log(`Installing Node ${MAJOR} in ${HOME} with ${source.installer}. This happens once.`);
    rmSync(HOME, { recursive: true, force: true });
    try {
      source.install();
      const binary = find();
      if (binary) return binary;
      failures.push(`${source.installer} left no Node that runs.`);
    } catch (error) {
      failures.push(error.message);
    }
  }
  throw new Error([`The scripts need Node ${MAJOR}. Install it, and run this again with it.`, ...failures].join('\n'));
}

function fromCondaForge() {
  const channel = ['--override-channels', '--channel', 'conda-forge'];
  run('micromamba', ['create', '--yes', '--quiet', '--prefix', HOME, ...channel, `nodejs=${MAJOR}`]);
}

function fromNpm() {
  mkdirSync(HOME, { recursive: true });
  const manifest = { private: true, dependencies: { node: `${MAJOR}` }, allowScripts: { node: true } };
  writeFileSync(join(HOME, 'package.json'), JSON.stringify(manifest));
  run('npm', ['install', '--no-audit', '--no-fund', '--loglevel=error'], { cwd: HOME });
}
