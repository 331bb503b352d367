import assert from 'node:assert/strict';
import { type ChatPage, chatPage } from '../support/chat-page.ts';
import { type Editor, launchEditor } from '../support/editor.ts';
import { makeFolder } from '../support/files.ts';
import { saveConversation } from '../support/long-conversation.ts';
import { hold, type ModelServer, startModelServer } from '../support/model-server.ts';
import { until } from '../support/until.ts';

const paragraphs = (count: number, word: string) =>
  Array.from({ length: count }, (_, index) => `${word} ${index} fills a line of the answer.\n\n`).join('');

describe('the chat', () => {
  const folder = makeFolder({ 'notes.md': 'The policy renews on 3 March.\n', 'scratch.txt': '' });
  let editor: Editor;
  let server: ModelServer;
  let chat: ChatPage;

  const leftBelow = () => chat.scroller.evaluate((view) => view.scrollHeight - view.clientHeight - view.scrollTop);
  const selected = () => chat.scroller.evaluate(() => String(getSelection()));

  async function startNew() {
    await editor.runCommand('Groundwork: New Conversation');
    await chat.frame.getByText('Ask about your files').waitFor();
  }

  before(async () => {
    server = await startModelServer();
    editor = await launchEditor({ folder });
    chat = chatPage(await editor.openChat());
  });
  after(async () => {
    await editor?.close();
    await server?.close();
  });

  it('answers with labelled search results while no model is connected, and offers to connect one', async () => {
    const turn = await chat.ask('When does the policy renew?');
    await turn.getByText('Not a model’s answer.').waitFor();
    await turn.getByRole('link', { name: '[notes.md:1]' }).waitFor();
    await turn.getByRole('button', { name: 'Connect a Model' }).click();
    await editor.page.locator('.quick-input-widget').getByText('Ollama').first().waitFor();
    await editor.page.keyboard.press('Escape');

    editor.writeSettings({ 'groundwork.models': [server.config()], 'groundwork.model': 'test' });
    await chat.button('test').waitFor();
  });

  it('sends nothing on Shift+Enter, or on the Enter that confirms an input method’s candidate', async () => {
    await startNew();
    await chat.box.fill('更新');
    await chat.box.dispatchEvent('keydown', { key: 'Enter', isComposing: true });
    await chat.box.dispatchEvent('keydown', { key: 'Enter', keyCode: 229 });
    await chat.box.press('Shift+Enter');
    await chat.box.pressSequentially('when?');
    assert.equal(await chat.box.inputValue(), '更新\nwhen?');
    await chat.button('Send').click();
    await chat.ended('success');
    assert.deepEqual(await chat.turns.getByRole('heading').allTextContents(), ['更新\nwhen?']);
    assert.equal(server.requests.length, 1);
  });

  it('draws Markdown, but no HTML, remote image or command link', async () => {
    const text = [
      `![chart](${server.origin}/pixel.png) <img src="${server.origin}/raw.png"> <b>raw</b>`,
      '[run](command:workbench.action.closeWindow) [docs](https://example.com/docs)',
      '| A | B |\n|---|---|\n| 1 | 2 |',
      '```js\nconst price = "$1 <b>";\n```',
    ].join('\n\n');
    server.reply({ text });
    await chat.ask('Show me everything');
    assert.equal(await chat.answer.locator('img, b').count(), 0);
    const addresses = await chat.answer.getByRole('link').evaluateAll((links) => links.map((link) => link.protocol));
    assert.deepEqual([...new Set(addresses)].sort(), ['http:', 'https:']);
    assert.deepEqual(
      server.otherRequests.filter(({ path }) => path.endsWith('.png')),
      [],
    );
    assert.deepEqual(await chat.answer.getByRole('cell').allTextContents(), ['1', '2']);
    assert.equal(await chat.answer.locator('.hljs-keyword').textContent(), 'const');
  });

  it('copies and inserts a code block exactly', async () => {
    await chat.button('Copy Code').press('Enter');
    await until(
      async () => (await editor.page.evaluate(() => navigator.clipboard.readText())) === 'const price = "$1 <b>";',
    );
    await editor.openFile('scratch.txt');
    await chat.chips.getByText('scratch.txt').waitFor();
    await chat.button('Insert at Cursor').press('Enter');
    await editor.page.locator('.view-line', { hasText: /const\sprice\s=\s"\$1\s<b>";/ }).waitFor();
    await editor.runCommand('View: Revert and Close Editor');
  });

  it('shows sources before the answer, and keeps the text of a stopped turn', async () => {
    const [first, rest] = [hold(), hold()];
    server.reply({ text: [first, 'Half an answer', rest] });
    await chat.send('Take your time');
    await chat.lastTurn.getByRole('list', { name: 'Sources' }).getByText('notes.md').waitFor();
    assert.equal(await chat.answer.count(), 0);
    first.release();
    await chat.answer.getByText('Half an answer').waitFor();
    await chat.button('Stop').click();
    await chat.ended('cancelled');
    assert.match(await chat.lastTurn.innerText(), /Half an answer\s+Stopped/);
    await until(() => server.requests.at(-1).closed);
  });

  it('shows a new version of the last turn on retry and on edit, and leaves the draft alone', async () => {
    const count = await chat.turns.count();
    await chat.box.fill('A draft');
    server.reply({ text: 'Second try.' }, { text: 'Third try.' });
    await chat.button('Retry').click();
    await chat.answer.getByText('Second try.').waitFor();
    await chat.button('Edit Question').click();
    await chat.frame.getByLabel('Question', { exact: true }).fill('Be quick');
    await editor.page.keyboard.press('Enter');
    await chat.answer.getByText('Third try.').waitFor();
    assert.equal(await chat.lastTurn.getByRole('heading').textContent(), 'Be quick');
    assert.doesNotMatch(server.requests.at(-1).prompt, /Take your time/);
    assert.equal(await chat.turns.count(), count);
    assert.equal(await chat.box.inputValue(), 'A draft');
  });

  it('counts down a wait, folds reasoning and tool calls, and continues an answer that was cut short', async () => {
    server.reply(
      { status: 429, headers: { 'retry-after': '2' }, body: { error: { message: 'Slow down.' } } },
      { reasoning: 'Private musing.', toolCalls: [{ name: 'search', arguments: { query: 'renews' } }] },
      { text: 'It begins', finish: 'length' },
      { text: 'and it ends.' },
    );
    await chat.send('Think it over');
    await chat.lastTurn.getByText(/Trying again in \d s/).waitFor();
    const turn = await chat.ended('success');
    assert.doesNotMatch(await turn.innerText(), /Private musing|3 March/);
    assert.match(await turn.innerText(), /usage.unknown/);
    await turn.getByRole('button', { name: 'Reasoning' }).click();
    await turn.getByText('Private musing.').waitFor();
    await turn.getByRole('button', { name: /Search for/ }).click();
    await turn.getByText('"renews"').waitFor();
    await chat.button('Continue').click();
    await chat.answer.getByText('and it ends.').waitFor();
  });

  it('names the cause of a failure, with the passages found and a button that helps', async () => {
    server.reply({ status: 401, body: { error: { message: 'Wrong key.' } } });
    const turn = await chat.ask('When does the policy renew?');
    assert.match(await turn.getByRole('alert').innerText(), /API key/);
    await turn.getByRole('link', { name: '[notes.md:1]' }).waitFor();
    await chat.button('Set Key').click();
    await editor.page.locator('.quick-input-widget input[type="password"]').waitFor();
    await editor.page.keyboard.press('Escape');
  });

  it('keeps a thumb with the turn’s trace, and opens that trace', async () => {
    await chat.lastTurn.getByRole('button', { name: 'Unhelpful' }).click();
    await chat.lastTurn.getByRole('button', { name: 'Unhelpful', pressed: true }).waitFor();
    await chat.lastTurn.getByRole('button', { name: 'Trace' }).click();
    await editor.panel().getByText('build prompt').first().waitFor();
    await editor.runCommand('View: Close Editor');
  });

  it('goes from a trace back to its turn, and cites a trace that was attached', async () => {
    const traced = editor.treeRow('Traces', 'When does the policy renew?');
    const shownTurn = await chat.lastTurn.getAttribute('data-trace-id');
    await startNew();
    await editor.contextMenu(traced, 'Show in Chat');
    await chat.frame.locator(`[data-trace-id="${shownTurn}"]:focus`).waitFor();

    await editor.contextMenu(traced, 'Ask About This Trace');
    await chat.chips.getByText(`Trace ${shownTurn.slice(0, 8)}`).waitFor();
    const [path] = await until(async () => {
      if (!(await chat.ledger.isVisible())) await chat.meter.click();
      return chat.ledger
        .getByRole('list', { name: 'Added to the question' })
        .getByRole('button')
        .allTextContents()
        .then((all) => all.length > 0 && all);
    }, 'the trace in the ledger');
    server.reply({ text: `The key was wrong [${path}:1].` });
    await chat.ask('Why did it fail?');
    await chat.answer.getByRole('link').click();
    await editor.panel().getByText('build prompt').first().waitFor();
    await editor.runCommand('View: Close Editor');
  });

  it('stops following when the user scrolls up, and keeps their selection while text streams in', async () => {
    await startNew();
    const [more, end] = [hold(), hold()];
    server.reply({
      text: [
        paragraphs(40, 'Early'),
        'Select **these** words',
        more,
        ` and more.\n\n${paragraphs(80, 'Late')}`,
        end,
        'See [notes.md:1].',
      ],
    });
    await chat.send('Write at length');
    await chat.answer.getByText('these').waitFor();
    await until(async () => (await leftBelow()) < 5, 'the view to follow the answer');

    await chat.answer.getByText('these').evaluate(async (bold) => {
      const noticed = new Promise((resolve) => document.addEventListener('selectionchange', resolve));
      getSelection().setBaseAndExtent(bold.previousSibling, 2, bold.nextSibling, 4);
      await noticed;
    });
    await chat.scroller.hover();
    await editor.page.mouse.wheel(0, -200);
    await until(async () => (await leftBelow()) > 195, 'the wheel to scroll');
    const top = await chat.scroller.evaluate((view) => view.scrollTop);
    more.release();
    await chat.answer.getByText('Late 79').waitFor();
    assert.equal(await selected(), 'lect these wor');
    end.release();
    await chat.ended('success');
    assert.equal(await selected(), 'lect these wor');
    assert.ok(Math.abs((await chat.scroller.evaluate((view) => view.scrollTop)) - top) < 5);
  });

  it('keeps the draft, the scroll position and a running stream while the view is hidden', async () => {
    const [hidden, shown] = [hold(), hold()];
    server.reply({ text: ['One. ', hidden, 'Two. ', shown, 'Three.'] });
    await chat.send('Count slowly');
    await chat.answer.getByText('One.').waitFor();
    await chat.box.fill('Half a thought');
    await chat.scroller.evaluate((view) => view.scrollTo(0, 700));
    await chat.button('Scroll to the End').waitFor();

    await editor.explorerRow('notes.md');
    await chat.box.waitFor({ state: 'detached' });
    hidden.release();
    await editor.openChat();
    await chat.answer.getByText('One. Two.').waitFor();
    assert.equal(await chat.box.inputValue(), 'Half a thought');
    assert.ok(Math.abs((await chat.scroller.evaluate((view) => view.scrollTop)) - 700) < 5);
    shown.release();
    await chat.ended('success');
    assert.equal(await chat.answer.innerText(), 'One. Two. Three.');
  });

  it('renames, exports and deletes a conversation', async () => {
    await editor.runCommand('Groundwork: Rename Conversation');
    await editor.page.locator('.quick-input-title', { hasText: 'Rename Conversation' }).waitFor();
    await editor.answer('Counting');
    await editor.page.locator('.pane-header', { hasText: 'Counting' }).waitFor();
    await editor.runCommand('Groundwork: Export Conversation as Markdown');
    await editor.page.locator('.view-line', { hasText: /^#\sCounting/ }).waitFor();
    await editor.runCommand('View: Revert and Close Editor');
    await editor.runCommand('Groundwork: Delete Conversation');
    await editor.page.locator('.monaco-dialog-box').getByRole('button', { name: 'Delete' }).click();
    await chat.turns.getByText('Think it over').waitFor();
    assert.equal(await chat.turns.getByText('Count slowly').count(), 0);
  });

  it('opens a conversation of 300 turns at its end, and streams a long answer into it', async () => {
    saveConversation(editor, folder, 'Long', 300);
    await editor.runCommand('Groundwork: Show Conversations');
    await editor.pick(/^Long/);
    await chat.frame.getByText('Long, question 1', { exact: true }).waitFor();
    await until(async () => (await leftBelow()) < 5, 'the view to be at the end');
    server.reply({ text: `${paragraphs(500, 'Line')}The end.` });
    await chat.box.fill('And at length?');
    await chat.box.press('Enter');
    await chat.frame.locator('[data-status="success"]').getByText('The end.').waitFor();
    await until(async () => (await leftBelow()) < 5, 'the view to follow the answer');
  });

  it('shows the same conversation in an editor panel, which outlives a reload', async () => {
    await startNew();
    await editor.runCommand('Groundwork: Open Chat in Editor');
    const panel = chatPage(editor.panel());
    server.reply({ text: 'In both places.' });
    await panel.ask('Where are you?');
    await chat.answer.getByText('In both places.').waitFor();
    await editor.reload();
    await panel.answer.getByText('In both places.').waitFor();
  });
});
