import assert from 'node:assert/strict';
import { mock } from 'node:test';
import * as z from 'zod/mini';
import { readCall } from '../../../src/tools/read-call.ts';
import { TOOLS } from '../../../src/tools/registry.ts';
import { runCall, textOf } from '../../../src/tools/run-call.ts';
import { defineTool } from '../../../src/tools/tool.ts';
import { scopeOf } from '../../../src/workspace/contexts/scope.ts';
import { numberedLines, startChat } from '../../support/chat.ts';

describe('a tool called outside a turn', () => {
  let rig;
  before(async () => {
    rig = await startChat({
      'notes.md': 'one\ntwo\nthree\nfour\nfive\n',
      'events.jsonl': '{"id":1}\n{"id":2}\n',
      'shop.json': '{"orders":[{"id":"first"}]}',
      'wide.txt': `${'word '.repeat(100)}\n`.repeat(300),
      'package-lock.json': '{"lockfileVersion":3}',
      'scan.png': 'PNG\0\0',
      '.gitignore': 'diary.*\n',
      'diary.png': 'PNG\0\0',
      '.env': 'A=1\n',
    });
  });
  after(() => rig.close());

  function run(name, given, { tools = TOOLS, signal = new AbortController().signal } = {}) {
    const { workspace, corpus } = rig;
    const call = readCall(tools, { name, arguments: given });
    assert.ok(call.ok, call.problem);
    return runCall(call.value, {
      workspace,
      corpus,
      scope: scopeOf(workspace, { contexts: {}, excluded: [] }),
      signal,
    });
  }
  const text = async (...call) => textOf(await run(...call));
  const own = (work) => [
    defineTool({ name: 'own', description: '', arguments: z.strictObject({}), summary: () => '', run: work }),
  ];

  it('mends the slips of a small model whose meaning is plain', async () => {
    const slips = [
      ['read_file', '{"path":"notes.md","startLine":"2","endLine":" 3"}', '2-3'],
      ['read_file', { path: 'notes.md', startLine: 0, endLine: 2 }, '1-2'],
      ['read_file', { path: 'notes.md', startLine: 4, endLine: -1 }, '4-5'],
      ['read_file', { path: '/notes.md', startLine: '', endLine: null }, '1-5'],
      ['read_file', { path: 'notes.md:2-4' }, '2-4'],
      ['functions.readFile', { file_path: 'notes.md', start_line: 3, END_LINE: 4 }, '3-4'],
      ['read_file', { name: 'read_file', arguments: { path: 'notes.md', endLine: 2 } }, '1-2'],
      ['read_file', JSON.stringify('{"path":"notes.md","endLine":3}'), '1-3'],
      ['read_file', '```json\n{"path":"notes.md","endLine":4}\n```', '1-4'],
      ['read_json', { path: 'events.jsonl', pointer: '' }, '1-2'],
      ['read_json', { path: 'events.jsonl', pointer: '/' }, '1-2'],
    ];
    for (const [name, given, lines] of slips)
      assert.match(await text(name, given), new RegExp(`lines="${lines}"`), JSON.stringify(given));
    for (const pointer of ['#/orders/0/id', 'orders/0/id'])
      assert.match(await text('read_json', { path: 'shop.json', pointer }), /\n1\|"first"\n/);
  });

  it('says which arguments it ignored', async () => {
    assert.match(await text('read_file', { path: 'notes.md', offset: 3 }), /ignored: offset\.[\s\S]*1\|one/);
  });

  it('tells a bad call from a call that the tool cannot serve', async () => {
    for (const [name, given] of [['rm'], ['search', {}], ['search', []], ['read_file', { path: 'a', endLine: 'x' }]])
      assert.equal(readCall(TOOLS, { name, arguments: given }).ok, false);
    assert.equal((await run('read_file', { path: 'ghost.md' })).isError, true);
  });

  it('lists the files that are not searched, with why, but no ignored or secret one', async () => {
    const listed = await text('list_files', { glob: '.' });
    assert.match(listed, /^notes\.md$/m);
    assert.match(listed, /^package-lock\.json \(not searched: .*lock/im);
    assert.match(listed, /^scan\.png \(not searched: .+\)/m);
    assert.doesNotMatch(listed, /diary|\.env/);
    assert.match(await text('list_files', { glob: 'package-lock.json' }), /^package-lock[^\n]*$/);
  });

  it('has secrets masked in what it returns or throws', async () => {
    const token = ['ghp', 'wWPw5k4aXcaT4fNP0UcnZwJUVFk6LO0pINUx'].join('_');
    for (const work of [async () => ({ text: `Found ${token}` }), () => Promise.reject(new Error(`Found ${token}`))])
      assert.match(await text('own', {}, { tools: own(work) }), /Found (?!ghp_wWP)/);
  });

  it('is cut to the cap, which the result names', async () => {
    const long = own(async () => ({ text: numberedLines(5000) }));
    for (const result of [await text('read_file', { path: 'wide.txt' }), await text('own', {}, { tools: long })]) {
      assert.ok(result.length > 45_000 && result.length < 50_100, String(result.length));
      assert.match(result, /at most 50,000 characters\.$/);
    }
  });

  it('is left behind at Stop or at its deadline, and its signal says so', async () => {
    const signals = [];
    const tools = own((_, { signal }) => new Promise(() => signals.push(signal)));
    const stop = new AbortController();
    const stopped = run('own', {}, { tools, signal: stop.signal });
    stop.abort();
    await assert.rejects(stopped, { name: 'AbortError' });

    mock.timers.enable({ apis: ['setTimeout'] });
    const late = run('own', {}, { tools });
    mock.timers.tick(30_000);
    mock.timers.reset();
    assert.match(textOf(await late), /own took more than 30\.0 s/);
    assert.deepEqual(
      signals.map(({ aborted }) => aborted),
      [true, true],
    );
  });
});
