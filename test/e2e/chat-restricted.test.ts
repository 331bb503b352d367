import assert from 'node:assert/strict';
import { axeViolations } from '../support/axe.ts';
import { chatPage } from '../support/chat-page.ts';
import { type Editor, launchEditor } from '../support/editor.ts';
import { makeFolder } from '../support/files.ts';
import { type ModelServer, startModelServer } from '../support/model-server.ts';

describe('the chat when something is lacking', () => {
  let editor: Editor;
  let server: ModelServer;

  before(async () => {
    server = await startModelServer();
    const settings = { 'groundwork.models': [server.config()], 'groundwork.model': 'test' };
    editor = await launchEditor({
      folder: makeFolder({ 'README.md': 'This project is for tests.\n' }),
      settings,
      trust: false,
    });
  });
  after(async () => {
    await editor?.close();
    await server?.close();
  });

  it('explains Restricted Mode, and answers a suggestion there by search alone', async () => {
    const chat = chatPage(await editor.openChat());
    await chat.frame.getByText('In Restricted Mode nothing is sent to a model.').waitFor();
    assert.deepEqual(await axeViolations(chat.frame), []);
    await chat.button('What is this project for?').click();
    await chat.answer.getByRole('link', { name: '[README.md:1]' }).waitFor();
    assert.equal(server.requests.length, 0);
    await chat.button('Manage Workspace Trust').click();
    await editor.page.locator('.workspace-trust-editor').waitFor();
  });

  it('offers to open a folder when there is none', async () => {
    await editor.page.goto(`http://${editor.host}/?ew=true`);
    const chat = chatPage(await editor.openChat());
    await chat.frame.getByText('No folder is open').waitFor();
    await chat.button('Open Folder').click();
    await editor.page.locator('.quick-input-title', { hasText: 'Open Folder' }).waitFor();
  });
});
