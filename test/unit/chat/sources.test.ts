import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fromChat } from '../../../src/hosts/vscode/protocol/chat.ts';
import { placeOfRow } from '../../../src/prompt/ledger/ledger.ts';
import { chatRigs, numberedLines } from '../../support/chat.ts';
import { makeFolder } from '../../support/files.ts';

const LARGE = {
  'filler.md': numberedLines(3000),
  'zoo.md': 'The aardvark eats ants.\n',
  'sky.md': 'The comet returns in winter.\n',
};

describe('what a turn draws on', () => {
  const start = chatRigs();

  it('includes what was attached to the unanswered questions before it, until one is answered', async () => {
    const rig = await start({ 'a.md': 'alpha text', 'b.md': 'beta text' });
    rig.current.setContextActive(`folder:${rig.folder}`, false);
    const refusal = { status: 401, body: { error: { message: 'No.' } } };
    rig.server.reply(refusal, refusal);
    await rig.ask('Compare them', {
      attachments: ['a.md', 'b.md'].map((path) => ({ kind: 'file', file: rig.file(path) })),
    });
    await rig.ask('go on');
    rig.current.setExcluded(rig.file('b.md'), true);
    const turn = await rig.ask('go on');
    assert.match(rig.lastRequest().prompt, /alpha text/);
    assert.doesNotMatch(rig.lastRequest().prompt, /beta text/);
    assert.deepEqual(turn.attachments, [{ kind: 'file', file: rig.file('a.md') }]);
    await rig.ask('Something else');
    assert.doesNotMatch(rig.lastRequest().prompt, /alpha text/);
  });

  it('is found again from its chip and its row of the ledger, after lines are added above it', async () => {
    const text = `${numberedLines(2000)}The aardvark eats ants.\n${numberedLines(2000, 'item')}`;
    const rig = await start({ 'zoo.md': text });
    const turn = await rig.ask('What does the aardvark eat?');
    const range = placeOfRow(rig.row(turn, 'zoo.md'));
    assert.deepEqual(placeOfRow(turn.sources[0]), range);
    await rig.write({ 'zoo.md': `One.\nTwo.\nThree.\n${text}` });
    const clicked = fromChat.parse({ type: 'openFile', file: rig.file('zoo.md'), range });
    const found = await rig.corpus.findPlace(clicked.file, clicked.range);
    assert.deepEqual([found.state, found.startLine], ['same', range.startLine + 3]);
  });

  it("is capped by a plan's tokens a minute, which is not called the model's window", async () => {
    const rig = await start(LARGE);
    const message = 'Request too large for model on tokens per minute (TPM): Limit 6000, Requested 90000';
    rig.server.reply({ status: 413, body: { error: { message } } });
    await rig.ask('What does the aardvark eat?');
    rig.pin('filler.md', { overflow: 'excerpt' });
    const { meter, notices } = await rig.preview();
    assert.equal(meter.cappedBy, 'plan');
    assert.match(notices.join(' '), /Your plan's limit of 6k tokens a minute/);
  });

  it('is nothing of an inactive context, except what is pinned or added', async () => {
    const rig = await start({
      'a.md': 'alpha text',
      'b.md': 'beta text',
      'docs/c.md': 'gamma text',
      'd.md': 'delta text',
    });
    rig.current.setContextActive(`folder:${rig.folder}`, false);
    rig.pin('a.md');
    const attachments = [
      { kind: 'file', file: rig.file('b.md') },
      { kind: 'folder', file: rig.file('docs') },
    ];
    const selection = { file: rig.file('d.md'), startLine: 1, endLine: 1 };
    const turn = await rig.ask('Which text?', {
      attachments,
      editor: { activeFile: selection.file, selection, openFiles: [selection.file], problems: [] },
    });
    assert.deepEqual(
      turn.sources.map(({ path }) => path),
      ['a.md', 'b.md', 'docs/c.md'],
    );
    assert.doesNotMatch(rig.lastRequest().prompt, /delta|d\.md/);
  });

  it("includes the editor's selection, errors and unsaved edits", async () => {
    const rig = await start(LARGE);
    const file = rig.file('filler.md');
    await rig.corpus.setUnsaved(file, LARGE['filler.md'].replace('entry number 2000 ', 'unsaved wording '));
    const problems = [{ file, line: 900, severity: 'error', message: 'Unknown thing.' }];
    await rig.ask('Explain.', {
      editor: {
        activeFile: file,
        selection: { file, startLine: 2000, endLine: 2001 },
        openFiles: [rig.file('sky.md')],
        problems,
      },
    });
    for (const expected of [
      /2000\|The unsaved wording/,
      /selected lines 2000-2001 of filler\.md/,
      /filler\.md:900 error: Unknown thing/,
      /900\|The entry/,
      /Also open: sky\.md/,
    ]) {
      assert.match(rig.lastRequest().prompt, expected);
    }
  });

  it('is nothing of an open .env file with a line selected, and nothing of it is stored', async () => {
    const rig = await start({ '.env': 'PASSWORD=swordfish\n', 'a.md': 'text' });
    const file = rig.file('.env');
    const problems = [{ file, line: 1, severity: 'error', message: 'Weak: swordfish' }];
    const turn = await rig.ask('What is the password?', {
      editor: { activeFile: file, selection: { file, startLine: 1, endLine: 1 }, openFiles: [file], problems },
    });
    assert.equal(rig.row(turn, '.env').outcome, 'omitted');
    const stored = readdirSync(rig.storageFolder, { recursive: true, withFileTypes: true }).filter((entry) =>
      entry.isFile(),
    );
    const everything = [
      rig.lastRequest().raw,
      JSON.stringify(rig.traces.otlp(turn.traceId)),
      ...stored.map(({ parentPath, name }) => readFileSync(join(parentPath, name), 'latin1')),
    ];
    assert.ok(stored.length >= 3 && everything.every((text) => !text.includes('swordfish')));
  });

  it('has the same bytes for the same two pins, in either order, before and after a restart', async () => {
    const folder = makeFolder(LARGE);
    const bodies = [];
    for (const order of [
      ['zoo.md', 'sky.md'],
      ['sky.md', 'zoo.md'],
    ]) {
      const rig = await start({}, { folder });
      for (const path of order) rig.pin(path);
      await rig.ask('Which entry holds 919?');
      bodies.push(rig.lastRequest().raw);
    }
    assert.equal(bodies[0], bodies[1]);
  });

  it('cites two roots with the same file apart', async () => {
    const rig = await start({ 'src/index.ts': 'export const side = "api";' });
    const other = makeFolder({ 'src/index.ts': 'export const side = "old";' });
    rig.state.roots = [
      { name: 'api', folder: rig.folder },
      { name: 'api-old', folder: other },
    ];
    rig.server.reply({ text: '[api/src/index.ts:1] [api-old/src/index.ts:1] [src/index.ts:1]' });
    const { citations } = await rig.ask('Which side?');
    assert.deepEqual(
      citations.map(({ target }) => target?.file),
      [rig.file('src/index.ts'), join(other, 'src/index.ts'), undefined],
    );
  });

  it('can be an earlier trace', async () => {
    const rig = await start({ 'a.md': 'text' });
    const { traceId } = await rig.ask('A first question?');
    const turn = await rig.chat.ask({ text: 'Why was it slow?', attachments: [{ kind: 'trace', traceId }] });
    assert.ok(turn.sources.some(({ file }) => file === `trace:${traceId}`));
    assert.match(rig.lastRequest().prompt, /A first question\?/);
  });

  it('holds a trace with a long value whole when there is room, and else fills the room and calls it an excerpt', async () => {
    const rig = await start({ 'a.md': 'text' });
    const { traceId } = await rig.ask(numberedLines(400));
    async function askAbout(maxPromptTokens) {
      rig.settings.maxPromptTokens = maxPromptTokens;
      const turn = await rig.chat.ask({ text: 'Why was it slow?', attachments: [{ kind: 'trace', traceId }] });
      return turn.sources.find(({ file }) => file === `trace:${traceId}`);
    }
    assert.equal((await askAbout(32_000)).outcome, 'whole');
    assert.match(rig.lastRequest().prompt, /entry number 200 holds/);

    const { outcome, tokens } = await askAbout(8000);
    assert.deepEqual([outcome, tokens > 5400], ['excerpt', true], String(tokens));
    assert.match(
      rig.lastRequest().prompt,
      /form="excerpt"[\s\S]*number 1 holds[\s\S]*characters left out[\s\S]*number 400 holds/,
    );
  });

  describe('from earlier turns', () => {
    async function afterCiting() {
      const rig = await start(LARGE);
      rig.server.reply({ text: 'Insects [zoo.md:1].' });
      await rig.ask('What do the aardvark and the comet do?');
      assert.match(rig.lastRequest().prompt, /returns in winter/);
      return rig;
    }
    const historyAfter = async (rig) => {
      await rig.ask('Which entry holds the value 919?');
      return rig.lastRequest().prompt.split('Insects [zoo.md:1].')[0];
    };

    it('is the passages that their answers cited, and no others', async () => {
      const history = await historyAfter(await afterCiting());
      assert.match(history, /eats ants/);
      assert.doesNotMatch(history, /returns in winter/);
    });

    const withdrawals = {
      edited: (rig) => rig.write({ 'zoo.md': 'It fasts.\n' }),
      'newly ignored': (rig) => rig.write({ '.groundworkignore': 'zoo.md\n' }),
      excluded: (rig) => rig.current.setExcluded(rig.file('zoo.md'), true),
      'in a context made inactive': (rig) => rig.current.setContextActive(`folder:${rig.folder}`, false),
    };
    for (const [name, withdraw] of Object.entries(withdrawals)) {
      it(`is no passage that was since ${name}`, async () => {
        const rig = await afterCiting();
        await withdraw(rig);
        await historyAfter(rig);
        assert.doesNotMatch(rig.lastRequest().prompt, /eats ants/);
      });
    }
  });

  it('is forecast to take the last answer from the cache of a local server, unless the model reasoned first', async () => {
    const uncachedAfter = async (provider, reply = {}) => {
      const rig = await start({ 'a.md': numberedLines(200) });
      rig.configure({ provider });
      rig.server.reply({ text: numberedLines(100), ...reply });
      await rig.ask('One?');
      const { meter, forecast } = await rig.preview('Two?');
      return meter.total - forecast.tokens;
    };
    assert.ok((await uncachedAfter('llamacpp')) < 50);
    assert.ok((await uncachedAfter('llamacpp', { reasoning: 'Let me see.' })) > 1000);
    assert.ok((await uncachedAfter(undefined)) > 1000);
  });

  it('is forecast to come from the cache, until a pin changes', async () => {
    const rig = await start({
      'a.md': numberedLines(200),
      'schema.json': JSON.stringify(numberedLines(200).split('\n'), undefined, 1),
    });
    await rig.ask('One?');
    const warm = await rig.preview('Two?');
    assert.ok(warm.forecast.cause === undefined && warm.forecast.tokens > warm.meter.total * 0.9);
    await rig.write({ 'schema.json': '{}' });
    assert.match((await rig.preview('Two?')).forecast.cause, /^`schema\.json` changed/);
  });

  it('is explained for any file', async () => {
    const rig = await start({ ...LARGE, '.gitignore': 'out/\n', 'out/a.js': 'x', 'skip.md': 'aardvark' });
    rig.current.setExcluded(rig.file('skip.md'), true);
    await rig.ask('What does the aardvark eat?');
    const explain = (path) => rig.chat.explain(rig.file(path), rig.current.address());
    assert.match(await explain('zoo.md'), /was in the last turn's prompt/);
    assert.match(await explain('out/a.js'), /"out\/".*\.gitignore/);
    assert.match(await explain('skip.md'), /you took it out/);
    assert.match(await explain('sky.md'), /no passage of it matches/);
    rig.current.setContextActive(`folder:${rig.folder}`, false);
    assert.match(await explain('sky.md'), /"app", which this conversation has not made active/);
  });
});
