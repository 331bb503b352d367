import assert from 'node:assert/strict';
import { cpSync, existsSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { condaProgram, execute, pythonWith } from '../../scripts/installs.mjs';
import { ROOT } from '../../scripts/paths.mjs';
import { TOOLS } from '../../src/tools/registry.ts';
import { cliOn } from '../support/cli.ts';
import { makeFolder } from '../support/files.ts';
import { assertAnswers, installGlobally } from '../support/installed.ts';
import { needs } from '../support/real.ts';

const FILES = { 'policy.md': 'It renews on 3 March.' };

describe('groundwork mcp, with the official Python client', () => {
  let python;
  needs(async () => {
    python = await pythonWith('mcp', ['mcp==2.4.1']);
  });

  it('lists the tools, refuses bad calls as protocol errors, and then searches', async () => {
    const { command, folder, environment } = cliOn(FILES);
    const words = [join(import.meta.dirname, 'mcp-client.py'), process.execPath, command, 'mcp'];
    const { tools, calls } = JSON.parse((await execute(python, words, { cwd: folder, env: environment })).stdout);
    assert.deepEqual(
      tools.slice(0, TOOLS.length),
      TOOLS.map(({ schema }) => schema.name),
    );
    assert.deepEqual(calls.slice(0, 2), [-32602, -32602]);
    assert.match(calls[2], /1\|It renews on 3 March\./);
  });
});

describe('the command on other versions of Node', () => {
  const nodes = {};
  needs(async () => {
    for (const version of ['12.22', '22.17']) nodes[version] = await condaProgram('node', `nodejs=${version}`);
  });

  it('says in one line that Node 12 is too old', async () => {
    const { code, stdout, stderr } = await cliOn(FILES).run(['search', 'renews'], { node: [nodes['12.22']] });
    assert.deepEqual([code, stdout], [1, '']);
    assert.match(stderr, /^groundwork: Node 12\.[^\n]* is too old[^\n]*\n$/);
  });

  it('installs from a git URL, and answers on Node 22 with no warning about its SQLite', async function () {
    this.timeout(600_000);
    const repository = makeFolder();
    const { stdout } = await execute('git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard'], {
      cwd: ROOT,
    });
    for (const path of stdout.split('\0').filter((path) => path && existsSync(join(ROOT, path))))
      cpSync(join(ROOT, path), join(repository, path));
    const author = ['-c', 'user.name=Test', '-c', 'user.email=test@example.com'];
    for (const words of [['init'], ['add', '.'], [...author, 'commit', '-m', 'Test']])
      await execute('git', words, { cwd: repository });

    const prefix = await installGlobally(`git+${pathToFileURL(repository)}`);
    await assertAnswers(prefix, dirname(nodes['22.17']) + delimiter + process.env.PATH);
  });
});
