import assert from 'node:assert/strict';
import { numberedLines } from '../support/chat.ts';
import { chatPage } from '../support/chat-page.ts';
import { launchEditor } from '../support/editor.ts';
import { makeFolder } from '../support/files.ts';
import { startModelServer } from '../support/model-server.ts';

describe('a turn that reads more than its caps allow', () => {
  let editor;
  let server;

  after(async () => {
    await editor?.close();
    await server?.close();
  });

  it('marks the calls that were cut or not sent, names the cap, and bills a lower bound', async () => {
    server = await startModelServer();
    const models = [server.config({ price: { input: 1, output: 10 } })];
    editor = await launchEditor({
      folder: makeFolder({
        'entries.md': numberedLines(1500),
        '.vscode/groundwork.json': '{ "folder": { "tokenCap": 12000 } }',
      }),
      settings: { 'groundwork.models': models, 'groundwork.model': 'test' },
    });
    const chat = chatPage(await editor.openChat());
    for (const startLine of [1, 301, 601, 901, 1201]) {
      const toolCalls = [{ name: 'read_file', arguments: { path: 'entries.md', startLine } }];
      server.reply({ toolCalls, usage: { input: 2000, output: 20, cacheRead: 1995 } });
    }
    server.reply({ text: 'I read most of it [entries.md:2].' });
    const turn = await chat.ask('Read it all.');
    await editor.screenshot('chat-tool-rows');
    await turn.getByRole('button', { name: /Read entries\.md:901-9\d\d cut/ }).waitFor();
    await turn.getByRole('button', { name: /Read entries\.md not sent/ }).waitFor();
    assert.match(await turn.innerText(), /reached its cap of 12k tokens[\s\S]*≥.10k.in,.99%.cached.·.≥.\$0\.011/);
  });
});
