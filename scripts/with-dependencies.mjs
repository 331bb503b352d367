/**
 * Runs a script on the project's Node, after installing the dependencies if they are missing or stale.
 * This file and what it imports must run on Node 20, with nothing installed.
 */
import { spawn } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { ensureNode } from './node.mjs';
import { ROOT } from './paths.mjs';
import { run } from './programs.mjs';

function packagesIn(lockFile) {
  const file = join(ROOT, lockFile);
  return existsSync(file) ? JSON.parse(readFileSync(file, 'utf8')).packages : {};
}

function isInstalled() {
  const installed = packagesIn('node_modules/.package-lock.json');
  // An optional package is absent on the systems that it is not for.
  const matches = ([path, { version, optional }]) => (installed[path] ? installed[path].version === version : optional);
  const locked = Object.entries(packagesIn('package-lock.json')).filter(([path]) => path !== '');
  return locked.every(matches);
}

const node = ensureNode();
const env = { ...process.env, PATH: `${dirname(node)}${delimiter}${process.env.PATH}` };

if (!isInstalled()) {
  console.log('Installing the dependencies.');
  run('npm', ['ci', '--include=dev', '--loglevel=error'], { cwd: ROOT, env });
}

const script = spawn(node, process.argv.slice(2), { stdio: 'inherit', env });
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => script.kill(signal));
script.on('exit', (code) => process.exit(code ?? 1));
