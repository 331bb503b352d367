import assert from 'node:assert/strict';
import { join } from 'node:path';
import { ConversationStore } from '../../src/chat/conversations/conversation-store.ts';
import { numberedLines } from '../support/chat.ts';
import { chatPage } from '../support/chat-page.ts';
import { launchEditor } from '../support/editor.ts';
import { makeFolder } from '../support/files.ts';
import { hold, startModelServer } from '../support/model-server.ts';
import { until } from '../support/until.ts';

const QUESTION = 'When does the policy renew?';

describe('the main job, from the installed package', () => {
  let editor;
  let server;
  let chat;
  let folder;

  before(async () => {
    server = await startModelServer();
    folder = makeFolder({
      'policy.json': '{\n  "holder": "Acme",\n  "renews": "3 March"\n}\n',
      'log.md': numberedLines(3000),
    });
    editor = await launchEditor({
      folder,
      settings: { 'groundwork.models': [server.config()], 'groundwork.model': 'test' },
    });
  });
  after(() => Promise.all([editor?.close(), server?.close()]));

  it('pins from the context menu, and streams an answer after its sources', async () => {
    await editor.contextMenu(await editor.explorerRow('policy.json'), 'Pin to Groundwork');
    chat = chatPage(await editor.openChat());
    await chat.chips.filter({ hasText: 'policy.json' }).waitFor();

    const held = hold();
    server.reply({
      text: ['It renews on ', held, '**3 March** [policy.json:3].'],
      usage: { input: 1200, output: 12, cacheRead: 1024 },
    });
    await chat.send(QUESTION);
    await chat.answer.getByText('It renews on').waitFor();
    await chat.lastTurn.getByText('policy.json', { exact: true }).first().waitFor();
    assert.doesNotMatch(await chat.answer.innerText(), /3 March/);
    held.release();
    await chat.ended('success');
    assert.match(server.requests.at(-1).prompt, /path="policy\.json" form="whole"[\s\S]*3\| {2}"renews": "3 March"/);
  });

  it('follows the citation to its line', async () => {
    await chat.lastTurn.getByRole('link', { name: '[policy.json:3]' }).click();
    await editor.page.locator('.tab.active', { hasText: 'policy.json' }).waitFor();
    await editor.page
      .locator('.statusbar')
      .getByText(/^Ln 3,/)
      .waitFor();
  });

  async function openModelSpan() {
    const turn = editor.page.getByRole('treeitem', { name: `${QUESTION} · ` }).first();
    if ((await turn.getAttribute('aria-expanded')) !== 'true') await turn.locator('.monaco-tl-twistie').click();
    await editor.treeRow('Traces', 'retrieval workspace').click();
    await editor.page.keyboard.press('ArrowDown');
    await editor.page.keyboard.press('ArrowDown');
    await editor.treeRow('Traces', 'chat test-model').click();
    await editor.panel().getByText('First token').first().waitFor();
    await editor.panel().getByText('3 March').first().waitFor();
  }

  it('opens a span from the tree', openModelSpan);

  it('finds the pin, the conversation and the trace after a reload', async () => {
    await editor.runCommand('View: Close All Editors');
    await editor.reload();
    chat = chatPage(await editor.openChat());
    await chat.chips.filter({ hasText: 'policy.json' }).waitFor();
    await chat.lastTurn.getByRole('link', { name: '[policy.json:3]' }).waitFor();
    await openModelSpan();
  });

  it('reopens with the text so far, as aborted, after the extension host is killed', async () => {
    server.reply({ text: ['Half of an answer', hold()] });
    await chat.send('And then?');
    const store = new ConversationStore(
      join(editor.dataFolder, 'User/globalStorage/groundwork.groundwork/conversations.sqlite'),
      assert.fail,
    );
    await until(
      () => store.versions(store.list([folder])[0].id).at(-1).shown.answer === 'Half of an answer',
      'the text to be saved',
    );
    store.close();
    editor.killExtensionHost();
    await editor.page.reload();
    chat = chatPage(await editor.openChat());
    assert.match(await (await chat.ended('aborted')).innerText(), /And then\?[\s\S]*Half of an answer/);
    await editor.treeRow('Traces', /And then\?.*aborted/i).waitFor();
  });
});
