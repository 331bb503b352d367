import assert from 'node:assert/strict';
import { join } from 'node:path';
import { numberedLines, startChat } from '../support/chat.ts';
import { type ChatPage, chatPage } from '../support/chat-page.ts';
import { type Editor, launchEditor } from '../support/editor.ts';
import { makeFolder } from '../support/files.ts';
import { hold, type ModelServer, startModelServer } from '../support/model-server.ts';
import { until } from '../support/until.ts';

describe('a conversation off its plain path', () => {
  const folder = makeFolder({
    'notes.md': 'The policy renews on 3 March.\nThe excess is £250.\n',
    'big.log': numberedLines(900),
  });
  let editor: Editor;
  let server: ModelServer;
  let chat: ChatPage;

  before(async () => {
    server = await startModelServer();
    const settings = {
      'groundwork.models': [server.config()],
      'groundwork.model': 'test',
      'groundwork.maxPromptTokens': 6000,
    };
    editor = await launchEditor({ folder, settings });
    chat = chatPage(await editor.openChat());
  });
  after(async () => {
    await editor?.close();
    await server?.close();
  });

  it('keeps an answer through a failed retry, which asks about the line that was selected at first', async () => {
    await editor.openFile('notes.md');
    await editor.page.locator('.view-line', { hasText: 'policy' }).click({ clickCount: 3 });
    await chat.chips.getByText('notes.md:1').waitFor();
    server.reply(
      { text: 'It renews in March [notes.md:2].' },
      { status: 401, body: { error: { message: 'Wrong key.' } } },
    );
    await chat.ask('Explain this');
    await chat.answer.getByRole('link').click();
    await chat.chips.getByText('notes.md:2').waitFor();
    await chat.button('Retry').dblclick();
    await chat.ended('failure');
    assert.equal(server.requests.length, 2);
    assert.match(server.requests[1].prompt, /selected line 1 of/);
    await chat.lastTurn.getByRole('button', { name: 'version 1' }).waitFor();
    await editor.screenshot('chat-failed-retry');
    await chat.button('Previous Version').click();
    await chat.answer.getByText('It renews in March').waitFor();
    await chat.lastTurn.getByText('1/2').waitFor();
  });

  it('pays once for a double click on Continue', async () => {
    server.reply({ text: 'It begins', finish: 'length' }, { text: 'and it ends.' });
    await chat.ask('Tell all');
    await chat.button('Continue').dblclick();
    await chat.answer.getByText('and it ends.').waitFor();
    await chat.ended('success');
    assert.deepEqual([server.requests.length, await chat.turns.count()], [4, 3]);
  });

  it('shows a turn while another process answers it', async () => {
    const storageFolder = join(editor.dataFolder, 'User/globalStorage/groundwork.groundwork');
    const other = await startChat({}, { folder, storageFolder });
    try {
      const rest = hold();
      other.server.reply({ text: ['From elsewhere', rest, ', in full.'] });
      const asked = other.ask('Who else is here?');
      await chat.answer.getByText('From elsewhere').waitFor();
      await chat.lastTurn.getByText(/in another window/).waitFor();
      assert.equal(await chat.button('Stop').count(), 0);
      rest.release();
      await asked;
      await chat.answer.getByText('From elsewhere, in full.').waitFor();
    } finally {
      await other.close();
    }
  });

  it('keeps the place, the draft, an edit and a waiting question across a reload', async () => {
    server.reply({ text: ['So far', hold()] });
    await chat.button('Edit Question').click();
    await chat.frame.getByLabel('Question', { exact: true }).fill('Half an edit');
    await chat.send('Take your time');
    await chat.box.fill('And after that?');
    await chat.box.press('Enter');
    await chat.frame.getByText('Waiting for the answer above').waitFor();
    await chat.box.fill('Half a thought');
    await editor.screenshot('chat-queue');
    await editor.runCommand('Groundwork: New Conversation');
    await chat.frame.getByText('Ask about your files').waitFor();
    assert.equal(await chat.box.inputValue(), '');
    await chat.ask('Something newer');
    await editor.runCommand('Groundwork: Show Conversations');
    await editor.pick(/^Explain this/);
    await chat.answer.getByText('So far').waitFor();

    await editor.reload();
    await editor.openChat();
    await chat.ended('aborted');
    assert.equal(await chat.box.inputValue(), 'Half a thought');
    assert.equal(await chat.frame.getByLabel('Question', { exact: true }).inputValue(), 'Half an edit');
    await editor.screenshot('chat-held');
    const paid = server.requests.length;
    await chat.button('Send Now').click();
    await until(() => server.requests.length === paid + 1);
    assert.match(server.requests.at(-1).prompt, /Take your time\s+So far[\s\S]*And after that\?/);
    await chat.ended('success');
  });

  it('marks what is not sent, and lets the choice for a large pin be changed', async () => {
    await editor.contextMenu(await editor.explorerRow('big.log'), 'Pin to Groundwork');
    await editor.openChat();
    await chat.button('Excerpt').click();
    await chat.button('Excerpt').waitFor({ state: 'detached' });
    await chat.button(/^big\.log, in part/).click();
    await chat.frame.getByText('You chose an excerpt').waitFor();
    await editor.screenshot('chat-pin-choice');
    await chat.button('Summarise').click();

    await editor.page.locator('.view-line', { hasText: 'policy' }).click({ clickCount: 3 });
    await chat.frame
      .locator('.composer .chip.context')
      .getByRole('button', { name: /^Remove/ })
      .click();
    await chat.button(/^notes\.md:1, not sent: It is in no active context/).click();
    await editor.runCommand('Groundwork: Open Chat in Editor');
    const panel = chatPage(editor.panel());
    await until(async () => (await panel.box.inputValue()) === 'Half a thought', 'the draft in the panel');
    await panel.box.fill('Typed in the panel');
    await until(async () => (await chat.box.inputValue()) === 'Typed in the panel', 'the draft in the view');
    await editor.screenshot('chat-not-sent');
    await editor.page
      .locator('.editor-actions')
      .getByRole('button', { name: /^New Conversation/ })
      .click();
    await panel.frame.getByText('Ask about your files').waitFor();
  });
});
