import assert from 'node:assert/strict';
import { numberedLines } from '../support/chat.ts';
import { type ChatPage, chatPage } from '../support/chat-page.ts';
import { type Editor, launchEditor } from '../support/editor.ts';
import { makeRepository } from '../support/git.ts';
import { type ModelServer, startModelServer } from '../support/model-server.ts';

const fare = (limit: string): string => `export function fare(age: number): number {\n  return ${limit} ? 0 : 12;\n}\n`;

describe('changes and lists of lines in the editor', function () {
  this.bail(true);
  let repository: ReturnType<typeof makeRepository>;
  let editor: Editor;
  let server: ModelServer;
  let chat: ChatPage;

  const sent = () => server.requests.findLast(({ method }) => method === 'POST').body.messages.at(-1).content;

  before(async () => {
    repository = makeRepository({ 'src/fare.ts': fare('age <= 6'), 'entries.md': numberedLines(2500) });
    repository.git('checkout', '-b', 'fares');
    repository.commit('Note the fares', { 'notes.md': 'Children ride free.\n' });
    repository.write({ 'src/fare.ts': fare('age < 6') });
    server = await startModelServer();
    const settings = { 'groundwork.models': [server.config()], 'groundwork.model': 'test', 'git.enabled': true };
    editor = await launchEditor({ folder: repository.folder, settings });
  });
  after(async () => {
    await editor?.close();
    await server?.close();
  });

  it('reviews from Source Control, and opens the cited revision', async () => {
    const head = repository.git('rev-parse', '--short=8', 'HEAD');
    server.reply({ text: `A child of six now pays [src/fare.ts:2], and did not before [src/fare.ts@${head}:2].` });
    await editor.page.locator('.activitybar .action-label[aria-label^="Source Control"]').click();
    await editor.page.locator('.scm-view .monaco-list-row', { hasText: 'fare.ts' }).first().hover();
    await editor.screenshot('changes-source-control');
    await editor.page.getByRole('button', { name: 'Review Changes' }).first().click();
    chat = chatPage(editor.chat());
    await chat.ended('success');
    assert.match(sent(), /-2\| {2}return age <= 6.*\n\+2\| {2}return age < 6/);

    await chat.lastTurn.getByRole('link', { name: `@${head}` }).click();
    await editor.page.locator('.tab.active', { hasText: `fare (${head}).ts` }).waitFor();
    await editor.page.locator('.view-line', { hasText: /age\s<=\s6/ }).waitFor();
    await editor.screenshot('changes-revision');
  });

  it('offers the branch’s diff under @, and shows how much of a list the model got', async () => {
    await chat.box.click();
    await chat.box.pressSequentially('@bra');
    await chat.frame.getByRole('option', { name: 'Branch changes' }).waitFor();
    await editor.screenshot('changes-mention');
    await chat.box.press('Enter');
    await chat.chips.filter({ hasText: 'Branch changes' }).waitFor();
    server.reply(
      { toolCalls: [{ name: 'grep', arguments: { pattern: 'value 9' } }] },
      { text: 'They ride free [notes.md:1], and one entry holds 919 [entries.md:1002].' },
    );
    const turn = await chat.ask('Who rides free, and which values start with 9?');
    const total = repository.git('grep', 'value 9').split('\n').length;
    await turn.getByText(`Grep “value 9”: 200 of ${total} lines`).waitFor();
    assert.equal(await turn.locator('.answer').getByRole('link').count(), 2);
    await editor.screenshot('changes-grep');
  });
});
