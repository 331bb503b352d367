import assert from 'node:assert/strict';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { ROOT } from '../../../../scripts/paths.mjs';
import { isSupported } from '../../../../src/hosts/cli/launch.ts';
import { COMMANDS } from '../../../../src/hosts/cli/main.ts';
import { numberedLines } from '../../../support/chat.ts';
import { cliOn, NODE_ON_A_TERMINAL, nodeAfter } from '../../../support/cli.ts';
import { makeFolder } from '../../../support/files.ts';

const manifest = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
const FILES = { 'docs/policy.md': '# Policy\n\nIt renews on 3 March.\n', 'other.md': 'Nothing renews here.\n' };

describe('the command', () => {
  it('prints its version, and help for all commands and for one', async () => {
    const cli = cliOn();
    assert.deepEqual(await cli.run(['--version']), { code: 0, stdout: `${manifest.version}\n`, stderr: '' });
    const [all, one] = await Promise.all([cli.run(['--help']), cli.run(['traces', 'show', '-h'])]);
    for (const { name } of COMMANDS) assert.match(all.stdout, new RegExp(`^  ${name} `, 'm'));
    assert.match(one.stdout, /^Usage: groundwork traces show ID .*--otlp/ms);
  });

  it('has each command and option in its manual', () => {
    const page = readFileSync(join(ROOT, 'docs/command-line.md'), 'utf8');
    const names = COMMANDS.flatMap(({ name, options }) => [name, ...Object.keys(options).map((it) => `--${it}`)]);
    assert.deepEqual(
      names.filter((name) => !new RegExp(`\`${name}[ \`]`).test(page)),
      [],
    );
  });

  for (const [words, message] of [
    [[], /Name a command: search, /],
    [['serach', '--limit', '3'], /"serach" is not a command/],
    [['traces', 'lst'], /"lst" is not a command. Use one of: traces import, /],
    [['search'], /Give a query/],
    [['search', '--limt', '3', 'x'], /Unknown option '--limt'/],
    [['search', '--limit', '1.5', 'x'], /--limit takes a whole number of at least 1, not "1.5"/],
    [['-C', 'absent', 'search', 'x'], /no folder "absent"/],
    [['mcp', 'here'], /"here" is not expected/],
    [['ask', '--model', 'm', 'x'], /--model needs --base-url/],
    [['ask', '--base-url', 'localhost:1', '--model', 'm', 'x'], /must start with http/],
    [['ask', '--continue', 'x'], /no conversation to continue/],
    [['ask', '--attach', '..', 'x'], /outside the folder/],
  ]) {
    it(`exits with 2 and says why for "${words.join(' ')}"`, async () => {
      const { code, stdout, stderr } = await cliOn().run(words);
      assert.deepEqual([code, stdout], [2, '']);
      assert.match(stderr, message);
    });
  }

  it('says in one line that a Node is too old', async () => {
    const node = nodeAfter("Object.defineProperty(process.versions, 'node', { value: '22.15.1' })");
    const { code, stdout, stderr } = await cliOn().run(['search', 'x'], { node });
    assert.deepEqual([code, stdout], [1, '']);
    assert.match(stderr, /^groundwork: Node 22\.15\.1 is too old\.[^\n]*\n$/);
  });

  it('accepts the versions of Node that its manifest names', () => {
    assert.equal(manifest.engines.node, '^22.16.0 || >=24');
    const versions = ['8.17.0', '20.20.2', '22.15.1', '22.16.0', '23.11.0', '24.0.0', '100.1.0'];
    assert.deepEqual(versions.filter(isSupported), ['22.16.0', '24.0.0', '100.1.0']);
  });

  it("stores in the user's data folder unless GROUNDWORK_HOME is set", async () => {
    const data = makeFolder();
    await cliOn(FILES).run(['search', 'x'], { env: { GROUNDWORK_HOME: '', XDG_DATA_HOME: data, LOCALAPPDATA: data } });
    assert.ok(existsSync(join(data, 'groundwork/index')));
  });
});

describe('groundwork search', () => {
  it("prints cited passages, or the API's objects", async () => {
    const cli = cliOn(FILES);
    assert.deepEqual(await cli.run(['search', '-n', '1'], { input: 'policy renews\n' }), {
      code: 0,
      stdout: '[docs/policy.md:1-3]\n1  # Policy\n2\n3  It renews on 3 March.\n',
      stderr: '',
    });
    const [{ score, ...best }] = await cli.json('search', 'policy', 'renews');
    const uri = pathToFileURL(join(cli.folder, 'docs/policy.md')).href;
    assert.deepEqual(best, { uri, startLine: 1, endLine: 3, text: FILES['docs/policy.md'].trim() });
    assert.deepEqual(await cli.json('search', 'zebra'), []);
  });

  it('uses colour only on a terminal, and not there under NO_COLOR', async () => {
    const cli = cliOn(FILES);
    const isColoured = async (options) => (await cli.run(['search', 'policy'], options)).stdout.includes('\x1b[');
    const env = { TERM: 'xterm-256color' };
    assert.equal(await isColoured({ env }), false);
    assert.equal(await isColoured({ env, node: NODE_ON_A_TERMINAL }), true);
    assert.equal(await isColoured({ env: { ...env, NO_COLOR: '1' }, node: NODE_ON_A_TERMINAL }), false);
  });

  it("shows the control characters of a file's text and name, and keeps them in JSON", async () => {
    const text = `${numberedLines(5)}policy \x1b[2J and \x9b31m`;
    const cli = cliOn({ 'a\x1b[8m.md': text });
    const [plain, json] = [await cli.run(['search', 'policy']), await cli.run(['search', 'policy', '--json'])];
    assert.match(plain.stdout, /^\[a␛\[8m\.md:1-6\].*policy ␛\[2J and \ufffd31m/s);
    assert.doesNotMatch(plain.stdout + json.stdout, /[^\P{Cc}\n]/u);
    assert.equal(JSON.parse(json.stdout)[0].text, text);
  });

  it('ends quietly when its reader has gone', async () => {
    const running = cliOn(FILES).start(['search', 'policy']);
    running.process.stdout.destroy();
    assert.deepEqual(await running.ended, { code: 0, stdout: '', stderr: '' });
  });
});
