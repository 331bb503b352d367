import assert from 'node:assert/strict';
import { type Editor, launchEditor } from '../support/editor.ts';
import { makeFolder, writeFiles } from '../support/files.ts';
import { type ModelServer, startModelServer } from '../support/model-server.ts';
import { until } from '../support/until.ts';
import { bulkFiles } from '../unit/retrieval/open-corpus.ts';

describe('indexing and hybrid search in the editor', () => {
  let editor: Editor;
  let server: ModelServer;
  let down = false;
  const folder = makeFolder({ 'garage.md': 'The automobile is blue.\n', 'kitchen.md': 'Soup is served at noon.\n' });
  const sent = () => server.otherRequests.flatMap(({ body }) => body?.input ?? []);

  async function ask(question: string) {
    const chat = await editor.openChat();
    await chat.getByLabel('Message').fill(question);
    await chat.getByLabel('Message').press('Enter');
    await editor.treeRow('Traces', question).waitFor();
    return chat;
  }

  async function reachConsent() {
    await editor.runCommand('Groundwork: Enable Hybrid Search');
    for (const [step, text] of [server.baseUrl, 'embedder', 'test-key'].entries()) {
      await editor.page.getByText(`Enable Hybrid Search (${step + 1}/3)`).waitFor();
      await editor.answer(text);
    }
    const dialog = editor.page.locator('.monaco-dialog-box');
    await dialog.getByText(/Send 2 passages from 2 files to 127\.0\.0\.1:\d+\?/).waitFor();
    return dialog;
  }

  before(async () => {
    server = await startModelServer();
    server.route('/v1/embeddings', ({ body }) => {
      const data = body.input.map((text) => ({ embedding: [Number(/automobile|motorcar/.test(text)), 0] }));
      return down ? { status: 503 } : { body: { data } };
    });
    const embeddings = { baseUrl: server.baseUrl, model: 'embedder' };
    editor = await launchEditor({
      folder,
      settings: { 'groundwork.contextTokens': 0, 'groundwork.embeddings': embeddings },
    });
  });
  after(async () => {
    await editor?.close();
    await server?.close();
  });

  it('sends nothing for the setting alone, or when the user declines', async () => {
    await (await ask('When is soup served?')).getByText('Soup is served at noon.').first().waitFor();
    const dialog = await reachConsent();
    await editor.screenshot('embedding-consent');
    await dialog.getByRole('button', { name: 'Cancel' }).click();
    assert.deepEqual(sent(), []);
  });

  it('finds a passage by its meaning once the user agrees', async () => {
    await (await reachConsent()).getByRole('button', { name: 'Send and Enable' }).click();
    await editor.notification('Hybrid search is on').waitFor();
    await (await ask('Which motorcar?')).getByText('The automobile is blue.').first().waitFor();
    assert.equal(server.otherRequests.at(-1).headers.authorization, 'Bearer test-key');
  });

  it('says so when the endpoint fails, and sends nothing once disabled', async () => {
    down = true;
    await (await ask('What happens at noon?'))
      .getByText(/Search went on without embeddings/)
      .first()
      .waitFor();
    await editor.runCommand('Groundwork: Disable Hybrid Search');
    await editor.notification('Hybrid search is off').waitFor();
    const count = sent().length;
    const chat = await ask('What is blue?');
    await until(async () => (await chat.getByText('The automobile is blue.').count()) > 1);
    assert.equal(sent().length, count);
  });

  it('shows the progress of a long run, which can be cancelled, and then says that the index is partial', async () => {
    writeFiles(folder, bulkFiles(2000, 4000));
    await editor.runCommand('Groundwork: Rebuild Index');
    const progress = editor.notification(/Groundwork is indexing: [\d,]+ of [\d,]+ files/);
    await progress.waitFor();
    await editor.screenshot('indexing');
    await progress.getByRole('button', { name: 'Cancel' }).click();
    await progress.waitFor({ state: 'hidden' });
    await (await ask('Is there soup?'))
      .getByText(/The index is partial/)
      .first()
      .waitFor();
    await editor.screenshot('index-partial');
  });
});
