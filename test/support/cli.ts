/**
 * The built `groundwork` command, in a process of its own, on a new folder and a new home.
 *
 *   const cli = cliOn({ 'a.md': 'text' });
 *   const { code, stdout, stderr } = await cli.run(['search', 'text']);
 *   const passages = await cli.json('search', 'text');
 *   const running = cli.start(['traces', 'receive']);    // also `process`, and the output so far
 */
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { ROOT } from '../../scripts/paths.mjs';
import { run } from '../../scripts/programs.mjs';
import { makeFolder } from './files.ts';

let isBuilt = false;

/** The command of the sources as they stand, built once in a process. */
export function freshCommand(): string {
  if (!isBuilt) run(process.execPath, [join(ROOT, 'esbuild.mjs')]);
  isBuilt = true;
  return join(ROOT, 'dist/cli/groundwork.cjs');
}

export function cliOn(files = {}, { folder = makeFolder(files), home = makeFolder(), command = freshCommand() } = {}) {
  // Nothing else is passed on: the tests may themselves be running in an editor's terminal.
  const environment = { PATH: process.env.PATH, GROUNDWORK_HOME: home };

  function start(words, { env = {}, cwd = folder, input = '', node = [process.execPath] } = {}) {
    const [program, ...flags] = node;
    const child = spawn(program, [...flags, command, ...words], { cwd, env: { ...environment, ...env } });
    const output = { stdout: '', stderr: '' };
    for (const name of Object.keys(output))
      child[name].setEncoding('utf8').on('data', (text) => (output[name] += text));
    child.stdin.on('error', () => {}).end(input);
    return { process: child, output, ended: once(child, 'close').then(([code]) => ({ code, ...output })) };
  }

  return {
    ...{ folder, home, command, environment, start },
    run: (words, options = {}) => start(words, options).ended,
    async json(...words) {
      const { code, stdout, stderr } = await start([...words, '--json']).ended;
      assert.equal(code, 0, stderr);
      return JSON.parse(stdout);
    },
  };
}

/** Node, running `code` before the command: the way to show it a terminal or another version, on any machine. */
export const nodeAfter = (code) => [process.execPath, '--import', `data:text/javascript,${encodeURIComponent(code)}`];

export const NODE_ON_A_TERMINAL = nodeAfter(`
  import { WriteStream } from 'node:tty';
  for (const stream of [process.stdout, process.stderr])
    Object.assign(stream, { isTTY: true, hasColors: WriteStream.prototype.hasColors });
`);
