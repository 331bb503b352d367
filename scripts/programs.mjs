import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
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

/** Runs a program until `stop` is called or this process ends. Resolves once its output matches `readyWhen`. */
export async function startServer(program, parameters, { env, readyWhen }) {
  // A process group of its own lets one signal end the server and all that it started.
  const server = spawn(program, parameters, { env, detached: true, stdio: 'pipe' });
  const exited = once(server, 'exit');
  const kill = () => {
    process.off('exit', kill);
    try {
      process.kill(-server.pid, 'SIGKILL');
    } catch (error) {
      if (error.code !== 'ESRCH') throw error;
    }
  };
  server.once('spawn', () => process.on('exit', kill));
  exitOnSignals();

  let output = '';
  const ready = await new Promise((resolve, reject) => {
    for (const stream of [server.stdout, server.stderr]) {
      stream.setEncoding('utf8').on('data', (text) => {
        output += text;
        const match = readyWhen.exec(output);
        if (match) resolve(match);
      });
    }
    exited.then(() => reject(new Error(`${program} ${parameters[0]} ended before it listened:\n${output}`)), reject);
  });
  const stop = async () => {
    kill();
    await exited;
  };
  return { ready, output: () => output, exited, stop };
}

const exit = () => process.exit(1);

/** A signal would otherwise end this process without its exit handlers, and leave the server running. */
function exitOnSignals() {
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.off(signal, exit).on(signal, exit);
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
