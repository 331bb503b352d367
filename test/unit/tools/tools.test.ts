import assert from 'node:assert/strict';
import { join } from 'node:path';
import { chatRigs, numberedLines } from '../../support/chat.ts';
import { makeFolder } from '../../support/files.ts';

const items = Array.from({ length: 3000 }, (_, id) => ({ id, active: true }));
const FILES = {
  'src/large.md': `${numberedLines(3000)}The aardvark sleeps here.\n`,
  'src/data.json': `{"big":12345678901234567890,"items":${JSON.stringify(items)}}`,
  'src/.env': 'TOKEN=hidden-in-env\n',
  'private/plan.md': 'The aardvark is hidden-in-private.\n',
};

describe('tools', () => {
  const start = chatRigs();

  /** Only `src` is active. */
  function startInSrc(settings = {}, context = {}) {
    const team = {
      folder: { active: false },
      contexts: [{ name: 'src', globs: ['src/**'], active: true, ...context }],
    };
    return start({ ...FILES, '.vscode/groundwork.json': JSON.stringify(team) }, settings);
  }

  async function call(rig, calls, text = 'Done.') {
    rig.server.reply({ toolCalls: calls.map(([name, given]) => ({ name, arguments: given })) }, { text });
    const turn = await rig.ask('Look.');
    return {
      turn,
      results: rig
        .lastRequest()
        .body.messages.filter(({ role }) => role === 'tool')
        .map(({ content }) => content),
    };
  }

  it('run together, one span each, and what they return joins the ledger and can be cited', async () => {
    const rig = await startInSrc();
    rig.state.problems = [{ file: rig.file('src/large.md'), line: 7, severity: 'error', message: 'Bad\nline.' }];
    const { turn, results } = await call(
      rig,
      [
        ['search', { query: 'aardvark' }],
        ['read_file', { path: 'src/large.md', startLine: 1500, endLine: 1502 }],
        ['read_json', { path: 'src/data.json', pointer: '/big' }],
        ['list_files', { glob: null }],
        ['diagnostics', ''],
      ],
      '[src/large.md:3001] [src/large.md:1501] [src/data.json#/big] [src/large.md:1503] [src/data.json#/items/2000/active]',
    );
    assert.match(results[0], /3001\|The aardvark sleeps here/);
    assert.match(results[1], /has 3,001 lines[\s\S]*1500\|.*\n1501\|.*\n1502\|.*\n<\/gw-source>/);
    assert.match(results[2], /12345678901234567890/);
    assert.match(results[3], />\nsrc\/data\.json\nsrc\/large\.md\n</);
    assert.match(results[4], /src\/large\.md:7 error: Bad line\./);
    assert.deepEqual(
      turn.citations.map(({ state }) => state),
      ['sent', 'sent', 'sent', 'not-sent', 'not-sent'],
    );
    assert.deepEqual(
      [rig.row(turn, 'src/data.json').outcome, rig.row(turn, 'src/data.json').cause],
      ['excerpt', 'tool'],
    );
    const spans = rig.spans(turn).filter(({ kind }) => kind === 'tool');
    assert.equal(spans.filter(({ attributes }) => attributes['gen_ai.tool.call.result']).length, 5);
    assert.equal(turn.toolUses[1].summary, 'Read src/large.md:1500-1502');
  });

  it('see nothing outside the active contexts and pins, or behind the gate', async () => {
    const rig = await startInSrc();
    const outside = join(makeFolder({ 'x.md': 'hidden-outside' }), 'x.md');
    rig.state.problems = ['private/plan.md', 'src/.env'].map((path) => ({
      file: rig.file(path),
      line: 1,
      severity: 'error',
      message: 'hidden-in-problem',
    }));
    const paths = ['private/plan.md', 'src/../private/plan.md', 'src/.env', outside];
    const { turn, results } = await call(rig, [
      ...paths.map((path) => ['read_file', { path }]),
      ['search', { query: 'hidden aardvark' }],
      ['list_files', { glob: '**/*.md' }],
      ['diagnostics', {}],
    ]);
    assert.ok(results.slice(0, 4).every((result) => result.includes('Error:')));
    assert.doesNotMatch(rig.lastRequest().prompt, /hidden-/);
    assert.doesNotMatch(results[5], /plan\.md/);
    assert.equal(rig.row(turn, 'src/.env').outcome, 'omitted');
  });

  it('send a bad call back as an error that says how to mend it', async () => {
    const { turn, results } = await call(await startInSrc(), [
      ['delete_file', {}],
      ['search', '{"query":'],
      ['read_file', { file: 'a' }],
      ['read_file', { path: 'src/large.md', startLine: 9000 }],
      ['read_json', { path: 'src/data.json', pointer: 'items.0' }],
    ]);
    for (const [index, expected] of [
      /no tool "delete_file".*read_file/,
      /not valid JSON/,
      /path: .*expected string/,
      /has 3,001 lines/,
      /pointer starts with "\/"/,
    ].entries())
      assert.match(results[index], expected);
    assert.deepEqual([turn.status, turn.toolUses.every(({ status }) => status === 'failure')], ['success', true]);
  });

  it('stop after the set number of rounds, when the model must answer', async () => {
    const rig = await startInSrc({ maxRounds: 2 });
    rig.server.respond(({ body }) =>
      body.tool_choice === 'none' ? { text: 'At last.' } : { toolCalls: [{ name: 'list_files' }] },
    );
    assert.deepEqual([(await rig.ask('Go.')).answer, rig.posts().length], ['At last.', 3]);
    rig.server.respond(() => ({ toolCalls: [{ name: 'list_files' }] }));
    assert.equal((await rig.ask('Go.')).error.kind, 'invalid-tool-calls');
  });

  it('are taken away from a model whose server ignores that it must answer', async () => {
    const rig = await startInSrc({ maxRounds: 1 });
    const read = { name: 'read_file', arguments: { path: 'src/large.md', startLine: 1500, endLine: 1500 } };
    rig.server.respond(({ body }) =>
      body.tools ? { text: ['\n\n'], toolCalls: [read] } : { text: 'At last [src/large.md:1500].' },
    );
    const turn = await rig.ask('Go.');
    assert.deepEqual(
      [turn.status, turn.answer, turn.citations[0].state, turn.toolUses.length, rig.posts().length],
      ['success', 'At last [src/large.md:1500].', 'sent', 1, 3],
    );
  });

  it('leave out a call that is too large for the cap, and say so', async () => {
    const rig = await startInSrc({ maxPromptTokens: 4000 });
    const { turn, results } = await call(rig, [['search', { query: numberedLines(1000) }]]);
    assert.deepEqual([turn.status, results], ['success', []]);
    assert.match(turn.notices.join(), /did not get all that its tools returned.*maxPromptTokens/);
    assert.deepEqual([turn.toolUses[0].status, turn.toolUses[0].cut.sent], ['failure', 'none']);
  });

  it('give problems with their lines, to be cited, however many a refused file has', async () => {
    const rig = await startInSrc();
    const problem = (path, line) => ({ file: rig.file(path), line, severity: 'error', message: 'Bad.' });
    rig.state.problems = [...Array(60).fill(problem('src/.env', 1)), problem('src/large.md', 2000)];
    const { turn, results } = await call(rig, [['diagnostics', {}]], '[src/large.md:2000]');
    assert.match(results[0], /src\/large\.md:2000 error: Bad\.\n<[\s\S]*2000\|The entry number 2000 /);
    assert.deepEqual([turn.citations[0].state, rig.row(turn, 'src/large.md').cause], ['sent', 'tool']);

    rig.state.problems = Array.from({ length: 51 }, (_, index) => problem('src/large.md', index + 1));
    assert.match((await call(rig, [['diagnostics', {}]])).results[0], /:50 error: Bad\.\n…and more/);
  });

  it('quote no problem of an export of ours, unless it is pinned', async () => {
    const rig = await startInSrc();
    await rig.write({ 'src/saved.md': '<!-- groundworkExport -->\nAn old prompt.\n' });
    rig.state.problems = [{ file: rig.file('src/saved.md'), line: 2, severity: 'error', message: 'Odd: old prompt' }];
    const editor = { openFiles: [], problems: rig.state.problems };
    rig.server.reply({ toolCalls: [{ name: 'diagnostics' }] });
    await rig.ask('Any errors?', { editor });
    assert.doesNotMatch(rig.lastRequest().prompt, /old prompt/);
    rig.pin('src/saved.md');
    assert.match((await call(rig, [['diagnostics', {}]])).results[0], /Odd: old prompt/);
  });

  it('show in their rows, their spans and the ledger just what the model got, and name the cap', async () => {
    const rig = await startInSrc({}, { tokenCap: 12_000 });
    const read = (startLine) => ({ path: 'src/large.md', startLine, endLine: startLine + 249 });
    for (const startLine of [1, 251, 501, 751])
      rig.server.reply({ toolCalls: [{ name: 'read_file', arguments: read(startLine) }] });
    const { turn, results } = await call(rig, [
      ['read_file', read(1001)],
      ['read_file', read(1251)],
    ]);

    const lines = results.map((result) => /lines="([\d-]+)"/.exec(result)?.[1]);
    assert.deepEqual(
      turn.toolUses.map(({ summary, status }) => [summary, status]),
      lines.map((range) => (range ? [`Read src/large.md:${range}`, 'success'] : ['Read src/large.md', 'failure'])),
    );
    assert.deepEqual([...new Set(turn.toolUses.map(({ cut }) => cut?.sent))], [undefined, 'part', 'none']);
    const spans = rig.spans(turn).filter(({ kind }) => kind === 'tool');
    assert.deepEqual(spans.map(({ attributes }) => attributes['gen_ai.tool.call.result']).sort(), results.toSorted());
    assert.deepEqual(spans.map(({ status }) => status).sort(), turn.toolUses.map(({ status }) => status).sort());
    const { ranges, reason } = rig.row(turn, 'src/large.md');
    assert.equal(`-${ranges.at(-1).endLine}`, /-\d+/.exec(lines.findLast(Boolean))[0]);
    for (const text of [reason, turn.notices.join()]) assert.match(text, /"src" reached its cap of 12k tokens/);
  });

  it("may fill what the prompt's cap leaves, when the context has no cap of its own", async () => {
    const rig = await startInSrc({ maxPromptTokens: 200_000 });
    rig.configure({ contextWindow: 400_000 });
    const reads = Array.from({ length: 10 }, (_, at) => [
      'read_file',
      { path: 'src/large.md', startLine: 300 * at + 1 },
    ]);
    const { turn } = await call(rig, reads);
    const { ranges, tokens } = rig.row(turn, 'src/large.md');
    assert.deepEqual(ranges, [{ startLine: 1, endLine: 3000 }]);
    assert.ok(tokens > 36_000);
    assert.deepEqual(turn.notices, []);
  });

  it('give a long result the room that the short ones of its round leave', async () => {
    const short = [401, 402, 403, 404].map((line) => ['read_file', { path: `src/large.md:${line}-${line}` }]);
    const rig = await startInSrc({ maxPromptTokens: 12_000 });
    const { turn } = await call(rig, [['read_file', { path: 'src/large.md' }], ...short]);
    assert.deepEqual(
      turn.toolUses.flatMap(({ cut }) => cut ?? []),
      [],
    );
  });

  it("are cut, with a note, to the prompt's cap and the context's", async () => {
    const reads = [1, 301, 601].map((startLine) => ['read_file', { path: 'src/large.md', startLine }]);
    const tight = await call(await startInSrc({ maxPromptTokens: 4000 }), reads);
    assert.ok(tight.turn.meter.total <= 4000 && tight.turn.meter.parts.tools > 500);
    assert.ok(tight.results.every((result) => result.includes('was cut')));

    const rig = await startInSrc({}, { tokenCap: 1500 });
    const { turn } = await call(rig, reads);
    assert.ok(rig.row(turn, 'src/large.md').tokens <= 1500 && rig.row(turn, 'src/large.md').tokens > 1000);
  });
});
