import { spawnSync } from 'node:child_process';
import { statSync } from 'node:fs';
import { delimiter, join } from 'node:path';

const WINDOWS = process.platform === 'win32';

/** Runs a program to its end with its output shown, and throws when it fails. */
export function run(program, parameters, options = {}) {
  // Windows starts `npm` and `code` from batch files, which only its shell can run.
  const throughShell = WINDOWS && !program.endsWith('.exe');
  const quoted = [findOnPath(program) ?? program, ...parameters].map((word) => `"${word}"`).join(' ');
  const { status, signal, error } = throughShell
    ? spawnSync(quoted, { stdio: 'inherit', shell: true, ...options })
    : spawnSync(program, parameters, { stdio: 'inherit', ...options });
  if (status === 0) return;
  const cause = error?.message ?? signal ?? `exit code ${status}`;
  throw new Error(`\`${[program, ...parameters].join(' ')}\` failed (${cause}).`);
}

export function findOnPath(program) {
  const names = WINDOWS ? [`${program}.exe`, `${program}.cmd`] : [program];
  const folders = (process.env.PATH ?? '').split(delimiter).filter(Boolean);
  return folders.flatMap((folder) => names.map((name) => join(folder, name))).find(isFile);
}

export function isFile(path) {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}
