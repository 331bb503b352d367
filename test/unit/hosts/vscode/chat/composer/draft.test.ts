import assert from 'node:assert/strict';
import { createAsker } from '../../../../../../src/hosts/vscode/chat/composer/asker.ts';
import { Draft } from '../../../../../../src/hosts/vscode/chat/composer/draft.ts';
import { findMentions } from '../../../../../../src/hosts/vscode/chat/composer/mentions.ts';
import { chatRigs, numberedLines } from '../../../../../support/chat.ts';

const FILES = { 'a.md': 'Alpha.\nMore.\n', 'docs/b.md': 'Beta.\n', 'docs/deep/c.md': 'Gamma.\n', '.env': 'KEY=1\n' };

describe('the question being written', () => {
  const startRig = chatRigs();

  async function start(files = FILES, settings = {}) {
    const rig = await startRig(files, settings);
    const editor = { openFiles: [], problems: [] };
    const draft = new Draft(rig, async () => editor);
    const chips = async () => draft.chips(await draft.editor());
    return {
      ...rig,
      editor,
      draft,
      asker: createAsker(rig, draft),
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
    const { draft, asker, file, turns } = await start();
    const attachment = { kind: 'file', file: file('docs/b.md') };
    draft.attach(attachment);
    draft.attach({ ...attachment });
    await asker.ask('First?');
    await asker.askAgain('First, again?');
    await asker.ask('Second?');
    assert.deepEqual(
      turns().map(({ question, attachments }) => [question, attachments]),
      [
        ['First, again?', [attachment]],
        ['Second?', []],
      ],
    );
  });

  it('is refused whole, attachments and all, while a pin that does not fit is undecided', async () => {
    const { draft, asker, pin, file, labels, turns, posts } = await start(
      { ...FILES, 'big.log': numberedLines(600) },
      { maxPromptTokens: 3000 },
    );
    pin('big.log');
    draft.attach({ kind: 'file', file: file('a.md') });
    await assert.rejects(asker.ask('What?'), /choose what to do with big\.log/);
    assert.equal(posts().length, 0);
    assert.ok((await labels()).includes('file a.md'));
    pin('big.log', { overflow: 'excerpt' });
    await asker.ask('What?');
    assert.equal(turns()[0].status, 'success');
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
