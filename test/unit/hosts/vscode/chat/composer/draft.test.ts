import assert from 'node:assert/strict';
import { findMentions } from '../../../../../../src/hosts/vscode/chat/composer/mentions.ts';
import { previewOf } from '../../../../../../src/hosts/vscode/chat/composer/next-prompt.ts';
import { capForPins } from '../../../../../../webview/chat/composer/raised-cap.ts';
import { chatRigs, numberedLines } from '../../../../../support/chat.ts';
import { openSidebar } from '../../../../../support/sidebar.ts';
import { until } from '../../../../../support/until.ts';

const FILES = { 'a.md': 'Alpha.\nMore.\n', 'docs/b.md': 'Beta.\n', 'docs/deep/c.md': 'Gamma.\n', '.env': 'KEY=1\n' };

describe('the question being written', () => {
  const startRig = chatRigs();

  async function start(files = FILES, settings = {}) {
    const rig = await startRig(files, settings);
    const { editor, page, sidebar, idle } = openSidebar(rig);
    const { draft } = sidebar;
    const chips = async () => draft.chips(await draft.editor());
    return {
      ...rig,
      editor,
      draft,
      page,
      idle,
      /** By chip: what the next prompt holds of it, and why. */
      async verdicts() {
        const { verdicts } = (await previewOf(rig, draft)).preview;
        const judged = (await chips()).filter(({ id }) => verdicts[id]);
        return Object.fromEntries(
          judged.map(({ id, kind, label }) => [`${kind} ${label}`, `${verdicts[id].sent}: ${verdicts[id].reason}`]),
        );
      },
      labels: async () => (await chips()).map(({ kind, label }) => `${kind} ${label}`),
      remove: async (kind, label) =>
        draft.removeChip((await chips()).find((chip) => chip.kind === kind && chip.label === label).id),
      turns: () => rig.chat.conversations.turns(rig.current.id()),
    };
  }

  it('leaves out the editor’s state that the user removed, until they look at something else', async () => {
    const { editor, draft, file, labels, remove } = await start();
    const [a, b] = [file('a.md'), file('docs/b.md')];
    const problems = [{ file: a, line: 1, severity: 'error', message: 'Wrong.' }];
    Object.assign(editor, {
      activeFile: a,
      selection: { file: a, startLine: 1, endLine: 2 },
      openFiles: [a, b],
      problems,
    });
    assert.deepEqual(await labels(), [
      'context app',
      'active a.md',
      'selection a.md:1-2',
      'problems 1 error',
      'tabs 1 open tab',
    ]);
    await remove('active', 'a.md');
    await remove('selection', 'a.md:1-2');
    await remove('problems', '1 error');
    assert.deepEqual((await draft.question()).editor, {
      activeFile: undefined,
      selection: undefined,
      openFiles: [b],
      problems: [],
    });
    editor.selection = { file: a, startLine: 2, endLine: 2 };
    assert.deepEqual(await labels(), ['context app', 'selection a.md:2', 'tabs 1 open tab']);
  });

  it('removes only the pin whose chip was removed', async () => {
    const { pin, labels, remove } = await start();
    pin('a.md');
    pin('a.md', { range: { startLine: 2, endLine: 2 } });
    await remove('pin', 'a.md');
    assert.deepEqual(await labels(), ['context app', 'pin a.md:2']);
  });

  it('takes a pin of the team file out of this conversation only, and can bring it back', async () => {
    const { write, workspace, labels, remove } = await start();
    const contexts = [{ name: 'Team', globs: ['docs/**'], pins: ['a.md'], active: true }];
    await write({ '.vscode/groundwork.json': JSON.stringify({ contexts }) });
    await workspace.sync();
    await remove('pin', 'a.md');
    assert.deepEqual(await labels(), ['context Team', 'context app', 'excluded a.md']);
    await remove('excluded', 'a.md');
    assert.deepEqual(await labels(), ['context Team', 'context app', 'pin a.md']);
  });

  it('gives an attachment to one question, and to its retry', async () => {
    const { draft, page, idle, file, turns } = await start();
    const attachment = { kind: 'file', file: file('docs/b.md') };
    draft.attach(attachment);
    draft.attach({ ...attachment });
    page.send('First?');
    await idle();
    page.actions.edit(page.state.turns[0], 'First, again?');
    page.actions.sendEdit(page.state.turns[0]);
    page.send('Second?');
    await idle();
    assert.deepEqual(
      turns().map(({ question, attachments }) => [question, attachments]),
      [
        ['First, again?', [attachment]],
        ['Second?', []],
      ],
    );
  });

  it('is refused whole, attachments and all, while a pin that does not fit is undecided', async () => {
    const { draft, page, idle, pin, file, labels, turns, posts } = await start(
      { ...FILES, 'big.log': numberedLines(600) },
      { maxPromptTokens: 3000 },
    );
    pin('big.log');
    draft.attach({ kind: 'file', file: file('a.md') });
    page.send('What?');
    page.actions.type('And why?');
    assert.match(await until(() => page.state.refusal), /choose what to do with big\.log/);
    assert.equal(page.state.typed.text, 'What?\nAnd why?');
    assert.equal(posts().length, 0);
    assert.ok((await labels()).includes('file a.md'));
    pin('big.log', { overflow: 'excerpt' });
    page.actions.send();
    await idle();
    assert.equal(turns()[0].status, 'success');
  });

  it('says of a selection outside the active contexts that it is not sent, before the turn and after', async () => {
    const { editor, file, folder, current, page, idle, verdicts, lastRequest } = await start();
    Object.assign(editor, { activeFile: file('a.md'), selection: { file: file('a.md'), startLine: 1, endLine: 1 } });
    assert.match((await verdicts())['selection a.md:1'], /^whole/);
    current.setContextActive(`folder:${folder}`, false);
    const outside = 'none: It is in no active context.';
    assert.deepEqual(await verdicts(), { 'active a.md': outside, 'selection a.md:1': outside });
    page.send('Explain this');
    await idle();
    const [{ askedWith, verdicts: after }] = page.state.turns;
    assert.deepEqual(
      askedWith.map(({ id, label }) => [label, after[id].sent]),
      [['a.md:1', 'none']],
    );
    assert.doesNotMatch(lastRequest().prompt, /Alpha/);
  });

  it('says why a pin is not sent, and which lines of a file are', async () => {
    const files = { ...FILES, '.gitignore': 'build.txt\n', 'build.txt': 'Built.\n' };
    const { editor, file, folder, current, pin, verdicts } = await start(files);
    current.setContextActive(`folder:${folder}`, false);
    for (const path of ['build.txt', 'gone.md', '.env']) pin(path);
    pin('a.md', { range: { startLine: 1, endLine: 1 } });
    editor.selection = { file: file('a.md'), startLine: 2, endLine: 2 };
    const found = await verdicts();
    assert.match(found['pin build.txt'], /^none: .*\.gitignore/);
    assert.match(found['pin gone.md'], /^none: Pinned, but not sent/);
    assert.match(found['pin .env'], /^none: .*secret/i);
    assert.match(found['pin a.md:1'], /^whole/);
    assert.match(found['selection a.md:2'], /^none/);
  });

  it('lets the choice for a pin that does not fit be changed, for every pin of its file', async () => {
    const { draft, pin, file, verdicts } = await start({ 'big.log': numberedLines(600) }, { maxPromptTokens: 3000 });
    pin('big.log', { range: { startLine: 1, endLine: 300 } });
    pin('big.log', { range: { startLine: 320, endLine: 600 } });
    for (const choice of ['summary', 'excerpt']) {
      draft.settleOverflow(file('big.log'), choice);
      assert.deepEqual(
        draft.pins().map(({ overflow }) => overflow),
        [choice, choice],
      );
    }
    assert.match((await verdicts())['pin big.log:1-300'], /^part: .*do not fit/);
  });

  it('is offered a higher cap only if its pins then fit whole', async () => {
    const rig = await start({ 'big.log': numberedLines(600), 'small.log': numberedLines(100) });
    rig.pin('big.log');
    rig.pin('small.log');
    const offered = [];
    for (const contextWindow of [3500, 9000, 12_000, 15_000, 18_000, 20_000, 25_000, 100_000]) {
      rig.configure({ contextWindow, maxOutputTokens: 1000 });
      rig.settings.maxPromptTokens = 3000;
      const cap = capForPins(await rig.preview('What?'));
      offered.push(cap !== undefined);
      rig.settings.maxPromptTokens = cap;
      if (cap) assert.deepEqual((await rig.preview('What?')).overflows, [], `in a window of ${contextWindow}`);
    }
    assert.deepEqual([offered[0], offered[1], offered.at(-2), offered.at(-1)], [false, false, true, true]);
  });

  it('offers files, folders and contexts for @, the closest name first, and never a secret', async () => {
    const rig = await start();
    const offered = async (query, open = []) =>
      (await findMentions(rig, query, open)).map(({ attachment, label }) => `${attachment.kind} ${label}`);
    assert.deepEqual(await offered('DOC'), ['folder docs', 'file b.md', 'file c.md']);
    assert.deepEqual(await offered('app'), ['context app']);
    assert.deepEqual(await offered('env'), []);
    assert.equal((await offered('', [rig.file('docs/deep/c.md')]))[0], 'file c.md');
  });
});
