import assert from 'node:assert/strict';
import { type ChatPage, chatPage } from '../support/chat-page.ts';
import { documents } from '../support/documents.ts';
import { type Editor, launchEditor } from '../support/editor.ts';
import { makeFolder } from '../support/files.ts';
import { type ModelServer, startModelServer } from '../support/model-server.ts';

describe('documents in the editor', () => {
  let editor: Editor;
  let server: ModelServer;
  let chat: ChatPage;

  before(async () => {
    server = await startModelServer();
    const folder = makeFolder(documents('harbour.pdf', 'harbour.docx', 'berths.xlsx'));
    editor = await launchEditor({
      folder,
      settings: { 'groundwork.models': [server.config()], 'groundwork.model': 'test' },
    });
    chat = chatPage(await editor.openChat());
  });
  after(async () => {
    await editor?.close();
    await server?.close();
  });

  it('opens the extracted text at a cited page, where a selection can be pinned', async () => {
    const cited = ['[harbour.pdf#page=2]', '[harbour.docx#heading=late-payment]', '[berths.xlsx#Bookings!D4]'];
    server.reply({
      text: `Visitors moor in the east ${cited[0]}. Late fees double ${cited[1]}. Petrel paid most ${cited[2]}.`,
    });
    await chat.ask('Where do visitors moor, and what do they pay?');
    assert.deepEqual(await chat.answer.locator('.citation.sent').allTextContents(), cited);

    await chat.turns.getByRole('link', { name: cited[0] }).click();
    await editor.page.locator('.view-line', { hasText: /eastern\spontoon/ }).waitFor();
    await editor.page.locator('.statusbar-item', { hasText: /\(\d+ selected\)/ }).waitFor();
    await editor.page.locator('.editor-actions').getByRole('button', { name: 'Open Original' }).waitFor();
    await editor.screenshot('documents-citation');

    await editor.runCommand('Groundwork: Pin Selection to Groundwork');
    await editor.treeRow('Contexts', /harbour\.pdf:\d+-\d+/).waitFor();
  });
});
