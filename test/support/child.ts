import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';

export interface Child {
  readonly process: ChildProcessWithoutNullStreams;
  /** What it has printed so far. */
  readonly lines: readonly string[];
  /** Settles once all its output is in `lines`. Rejects if it fails by itself rather than being killed. */
  readonly ended: Promise<void>;
  /** Resolves once it has printed `count` lines. */
  printed(count: number): Promise<void>;
}

/** Runs a TypeScript file in a Node process of its own, as another window would be. */
export function startChild(script: URL, ...parameters: string[]): Child {
  const child = spawn(process.execPath, ['--no-warnings', fileURLToPath(script), ...parameters]);
  const lines: string[] = [];
  const reader = createInterface(child.stdout).on('line', (line) => lines.push(line));
  let errors = '';
  child.stderr.on('data', (text) => {
    errors += text;
  });
  const ended = once(child, 'close').then(([code]) => {
    if (code) throw new Error(`The child process failed:\n${errors}`);
  });
  const endedEarly = () => ended.then(() => Promise.reject(new Error(`The child printed only ${lines.length} lines.`)));
  const printed = async (count: number): Promise<void> => {
    while (lines.length < count) await Promise.race([once(reader, 'line'), endedEarly()]);
  };
  return { process: child, lines, ended, printed };
}
