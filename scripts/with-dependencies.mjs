/**
 * Runs a script on the Node that the lock file pins, after installing the dependencies if they are missing or stale.
 * This file and what it imports must run on Node 20, with nothing installed.
 */
import { spawn } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { ROOT } from './paths.mjs';
import { run } from './programs.mjs';

const NODE = join(ROOT, 'node_modules/node/bin', process.platform === 'win32' ? 'node.exe' : 'node');

function packagesIn(lockFile) {
  const file = join(ROOT, lockFile);
  return existsSync(file) ? JSON.parse(readFileSync(file, 'utf8')).packages : {};
}

function isInstalled() {
  const installed = packagesIn('node_modules/.package-lock.json');
  // An optional package is absent on the systems that it is not for.
  const matches = ([path, { version, optional }]) => (installed[path] ? installed[path].version === version : optional);
  const locked = Object.entries(packagesIn('package-lock.json')).filter(([path]) => path !== '');
  return existsSync(NODE) && locked.every(matches);
}

if (!isInstalled()) {
  console.log('Installing the dependencies.');
  // Some of them warn about the Node that installs them, which is not the one that runs them.
  run('npm', ['ci', '--include=dev', '--loglevel=error'], { cwd: ROOT });
  if (!existsSync(NODE)) throw new Error(`npm did not make ${NODE}. Allow the install script of the package "node".`);
}

const env = { ...process.env, PATH: `${dirname(NODE)}${delimiter}${process.env.PATH}` };
const script = spawn(NODE, process.argv.slice(2), { stdio: 'inherit', env });
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => script.kill(signal));
script.on('exit', (code) => process.exit(code ?? 1));
