/** This file and what it imports must run on Node 20, with nothing installed. */
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from './paths.mjs';
import { run } from './programs.mjs';

/** Installs the dependencies if they are missing or stale. */
export function ensureDependencies(env = process.env) {
  if (isInstalled()) return;
  console.error('Installing the dependencies.');
  // npm hands its own options down, such as those of `npm install --global` or `npm pack --dry-run`.
  const local = ['--global=false', '--location=project', '--dry-run=false', `--prefix=${ROOT}`];
  // No dependency needs its install script, and our own `prepare` would lead back here.
  const options = ['--include=dev', '--ignore-scripts', '--loglevel=error', ...local];
  run('npm', ['ci', ...options], { cwd: ROOT, env, stdio: ['ignore', 'ignore', 'inherit'] });
}

function isInstalled() {
  const installed = packagesIn('node_modules/.package-lock.json');
  // An optional package is absent on the systems that it is not for.
  const matches = ([path, { version, optional }]) => (installed[path] ? installed[path].version === version : optional);
  const locked = Object.entries(packagesIn('package-lock.json')).filter(([path]) => path !== '');
  return locked.every(matches);
}

function packagesIn(lockFile) {
  const file = join(ROOT, lockFile);
  return existsSync(file) ? JSON.parse(readFileSync(file, 'utf8')).packages : {};
}
