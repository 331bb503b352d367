import assert from 'node:assert/strict';
import { axeViolations } from '../support/axe.ts';
import { numberedLines } from '../support/chat.ts';
import { type ChatPage, chatPage } from '../support/chat-page.ts';
import { type Editor, launchEditor } from '../support/editor.ts';
import { makeFolder, writeFiles } from '../support/files.ts';
import { type ModelServer, startModelServer } from '../support/model-server.ts';
import { until } from '../support/until.ts';

const TERMS = '# Terms\n\nThe excess is 250 pounds.\nClaims close after thirty days.\n';
const ANSWER = [
  'It renews in March [policy.json#/renews]. The terms say "Claims close after thirty days" [docs/terms.md:1].',
  'They also say "nothing is ever paid out" [docs/terms.md:3]. See [docs/fees.md:4].',
  '```ts\nconst excess: number = pay("now", 250); // pounds\n```',
  '| A | B |\n|---|---|\n| 1 | 2 |',
].join('\n\n');

describe('what the chat sends and cites', () => {
  const folder = makeFolder({
    'policy.json': '{"holder": "Ada", "renews": "3 March"}\n',
    'docs/terms.md': TERMS,
    'broken.json': '{\n  "a": 1\n  "b": 2\n}\n',
    '.env': 'TOKEN=hunter2-do-not-send\n',
    '.gitignore': 'draft.md\n',
    'draft.md': 'Unfinished.\n',
  });
  let editor: Editor;
  let server: ModelServer;
  let chat: ChatPage;

  const position = (text: string) => editor.page.locator('.statusbar-item', { hasText: text }).waitFor();
  const link = (name: string) => chat.turns.getByRole('link', { name }).first();
  const lastPrompt = () => server.requests.at(-1).prompt;
  const row = (path: string) => chat.ledger.getByRole('listitem').filter({ hasText: path }).first();

  before(async () => {
    server = await startModelServer();
    // With our own tokenizer, the scripted usage teaches the meter no scale.
    const model = server.config({ model: 'gpt-4o', price: { input: 2, output: 8 } });
    editor = await launchEditor({ folder, settings: { 'groundwork.models': [model], 'groundwork.model': 'test' } });
    chat = chatPage(await editor.openChat());
  });
  after(async () => {
    await editor?.close();
    await server?.close();
  });

  it('suggests questions about the open file, and drops a chip that the user removes', async () => {
    await editor.openFile('docs/terms.md');
    await chat.button('Summarise terms.md').waitFor();
    await editor.page.locator('.view-line', { hasText: /excess/ }).click({ clickCount: 3 });
    await chat.button('Explain the selected lines of terms.md').waitFor();
    await chat.button('Remove terms.md:3').click();
    await chat.button('Explain the selected lines of terms.md').waitFor({ state: 'detached' });
  });

  it('shows no chip for an open .env file, and sends nothing of its selected line', async () => {
    await editor.openFile('.env');
    await editor.page.locator('.view-line', { hasText: /hunter2/ }).click({ clickCount: 3 });
    await chat.button('Summarise terms.md').waitFor({ state: 'detached' });
    server.reply({ text: ANSWER, usage: { input: 2000, output: 50, cacheRead: 1500 } });
    await chat.ask('What are the terms?');
    assert.doesNotMatch((await chat.chips.allTextContents()).join(), /\.env/);
    assert.doesNotMatch(server.requests.at(-1).raw, /hunter2/);
  });

  it('links what was sent, marks what was not, and shows the passage on focus', async () => {
    assert.deepEqual(await chat.answer.getByRole('link').allTextContents(), [
      '[policy.json#/renews]',
      '[docs/terms.md:4]',
      '[docs/terms.md:3]misquoted',
    ]);
    await chat.answer.getByRole('button', { name: /docs\/fees\.md:4.*not sent/ }).waitFor();
    await link('[docs/terms.md:4]').focus();
    const card = await chat.frame.getByRole('tooltip').innerText();
    assert.match(card, /docs\/terms\.md:4[\s\S]*Claims close after thirty days[\s\S]*claim is true was not checked/);
    await editor.page.keyboard.press('Escape');
    await chat.frame.getByRole('tooltip').waitFor({ state: 'detached' });
  });

  it('selects a pointer’s value, and the quoted lines when the line number was wrong', async () => {
    await link('[policy.json#/renews]').click();
    await position('Ln 1, Col 38 (9 selected)');
    await link('[docs/terms.md:4]').click();
    await position('Ln 4, Col 32 (31 selected)');
  });

  it('finds cited text that has moved, and offers a diff once it has changed', async () => {
    await editor.page.keyboard.press('Control+Home');
    await editor.page.keyboard.press('Enter');
    await editor.page.keyboard.press('Enter');
    await position('Ln 3, Col 1');
    await link('[docs/terms.md:4]').click();
    await position('Ln 6, Col 32 (31 selected)');
    await editor.page.keyboard.type('Claims never close.');
    await link('[docs/terms.md:4]').click();
    await editor.notification('has changed since it was sent').getByRole('button', { name: 'Show Diff' }).click();
    await editor.page
      .locator('.monaco-diff-editor .view-line', { hasText: /thirty/ })
      .first()
      .waitFor();
    await editor.runCommand('File: Save All');
  });

  it('keeps each turn’s ledger, with the forecast beside what was reported', async () => {
    await chat.button(/2k.in,.75%.cached/).click();
    await chat.lastTurn.getByText('Ignored by "draft.md"').waitFor();
    assert.match(await chat.lastTurn.innerText(), /Cache read, forecast\s+0\s+Cache read, reported\s+1\.5k/);
  });

  it('meters the next prompt while the user types, without calling the model', async () => {
    const requests = server.requests.length;
    await chat.meter.click();
    await chat.box.fill('word '.repeat(3000));
    await until(async () => /Question\s+3(\.\d)?k/.test(await chat.ledger.innerText()), 'the question in the meter');
    assert.match(await chat.meter.innerText(), /\/ 32k.*~\$0\.0/);
    await chat.box.fill('A marked question');
    await chat.button('Preview Prompt').click();
    await editor.page.locator('.tab', { hasText: 'Next Prompt' }).waitFor();
    await editor.page.keyboard.press('Control+End');
    await editor.page.locator('.view-line', { hasText: /A\smarked\squestion/ }).waitFor();
    assert.equal(server.requests.length, requests);
  });

  it('pins, excludes and includes a file from its row in the ledger', async () => {
    await row('policy.json').getByRole('button', { name: 'Pin' }).press('Enter');
    await chat.ledger.getByRole('list', { name: 'Pinned' }).getByText('policy.json').waitFor();
    await row('broken.json').getByRole('button', { name: 'Exclude' }).press('Enter');
    await row('broken.json').getByText('Not sent.').waitFor();
    await chat.ask('Anything else?');
    assert.doesNotMatch(lastPrompt(), /"b": 2/);
    await chat.chips.getByRole('button', { name: 'Include broken.json' }).click();
    await chat.button('Remove policy.json').click();
    await chat.chips.getByText('.json').first().waitFor({ state: 'detached' });
  });

  it('says why a file was not sent', async () => {
    await editor.contextMenu(await editor.explorerRow('draft.md'), 'Why Was This File Not Sent?');
    await editor
      .notification(/\.gitignore/)
      .getByRole('button', { name: 'OK' })
      .click();
    await editor.openChat();
  });

  it('adds a file with @ and the keyboard alone, also from an inactive context', async () => {
    await chat.chips.first().getByRole('button').click();
    await chat.box.pressSequentially('Explain @json');
    await until(async () => (await chat.frame.getByRole('option').count()) === 2, 'the two JSON files');
    await chat.box.press('ArrowDown');
    const name = (await chat.frame.getByRole('option', { selected: true }).innerText()).trim();
    assert.equal(name, (await chat.frame.getByRole('option').last().innerText()).trim());
    assert.deepEqual(await axeViolations(chat.frame), []);
    await chat.box.press('Enter');
    await chat.chips.getByText(name).waitFor();
    assert.equal(await chat.box.inputValue(), `Explain ${name} `);
    await chat.ask(`Explain ${name}`);
    assert.deepEqual(
      await chat.lastTurn.getByRole('list', { name: 'Sources' }).getByRole('listitem').allTextContents(),
      [name],
    );
    await chat.chips.getByText(name).waitFor({ state: 'detached' });
  });

  it('offers "Ask Groundwork" on an error, and sends the lines around it', async () => {
    await editor.contextMenu(await editor.explorerRow('broken.json'), 'Pin to Groundwork');
    await editor.openFile('broken.json');
    await editor.page.locator('.squiggly-error').first().waitFor();
    await editor.page.locator('.view-line').getByText('"b"').click();
    await editor.page.keyboard.press('Control+.');
    await editor.page.locator('.action-widget').getByText('Ask Groundwork').waitFor();
    await editor.page.keyboard.press('Enter');
    await chat.lastTurn.getByText(/error in broken\.json, line 3[\s\S]*Expected comma/).waitFor();
    await chat.ended('success');
    await chat.chips.getByText('1 error').waitFor();
    assert.match(lastPrompt(), /"b": 2/);
  });

  it('holds the question back until the user has chosen what to do with a pin that does not fit', async () => {
    writeFiles(folder, { 'big.log': numberedLines(4000) });
    await editor.contextMenu(await editor.explorerRow('big.log'), 'Pin to Groundwork');
    await editor.openChat();
    const requests = server.requests.length;
    await chat.box.fill('What is entry 7?');
    await chat.box.press('Enter');
    await chat.frame.getByText('first choose what to do with big.log').waitFor();
    assert.equal(await chat.box.inputValue(), 'What is entry 7?');
    assert.equal(server.requests.length, requests);
    await chat.button(/^Raise Cap to/).waitFor();
    assert.deepEqual(await axeViolations(chat.frame), []);
    await chat.button('Excerpt').click();
    await chat.button('Excerpt').waitFor({ state: 'detached' });
    await chat.ask('What is entry 7?');
    assert.match(lastPrompt(), /entry number 7 holds/);
  });

  it('names the reply’s reserve when that is what limits the prompt', async () => {
    editor.writeSettings({ 'groundwork.models': [server.config({ contextWindow: 32_000, maxOutputTokens: 24_000 })] });
    await chat.meter.click();
    await chat.ledger.getByText('The cap is 8k: the model’s 32k window less 24k reserved for the reply.').waitFor();
  });

  it('fits 260 pixels and passes axe-core in dark, light and high contrast', async () => {
    const { page } = editor;
    const { x, width } = await page.locator('.part.sidebar').boundingBox();
    await page.mouse.move(x + width, 400);
    await page.mouse.down();
    await page.mouse.move(x + 260, 400, { steps: 3 });
    await page.mouse.up();
    await until(() => chat.scroller.evaluate(() => innerWidth <= 260), 'a narrow sidebar');
    const themes = {
      'Default Light Modern': 'vscode-light',
      'Default High Contrast': 'vscode-high-contrast',
      'Default High Contrast Light': 'vscode-high-contrast-light',
      'Default Dark Modern': 'vscode-dark',
    };
    for (const [theme, kind] of Object.entries(themes)) {
      editor.writeSettings({ 'workbench.colorTheme': theme });
      await chat.frame.locator(`body[data-vscode-theme-kind="${kind}"]`).waitFor();
      await chat.turns.locator('.answer').first().scrollIntoViewIfNeeded();
      assert.deepEqual(await axeViolations(chat.frame), [], theme);
      await editor.screenshot(`chat-${kind}`);
    }
    const tooWide = await chat.frame
      .locator('.scroller, .composer, .account')
      .evaluateAll((all) => all.filter((one) => one.scrollWidth > one.clientWidth).map((one) => one.className));
    assert.deepEqual(tooWide, []);
  });
});
