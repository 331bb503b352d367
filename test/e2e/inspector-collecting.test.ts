import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { promisify } from 'node:util';
import { terminalVariables } from '../../src/tracing/receive/terminal-variables.ts';
import { type Editor, launchEditor } from '../support/editor.ts';
import { makeFolder } from '../support/files.ts';
import { type ModelServer, startModelServer } from '../support/model-server.ts';
import { spansIn } from '../support/otlp.ts';
import { until } from '../support/until.ts';

const APP = join(import.meta.dirname, '../support/instrumented-app.ts');
const QUESTION = 'When does the policy renew?';
const COMPLETION = {
  object: 'chat.completion',
  model: 'test-model',
  choices: [{ index: 0, finish_reason: 'stop', message: { role: 'assistant', content: 'On its way.' } }],
};

async function startCollector() {
  const requests = [];
  const server = createServer(async (request, response) => {
    requests.push({ path: request.url, headers: request.headers, body: await buffer(request) });
    response.end();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return { url: `http://127.0.0.1:${server.address().port}`, requests, close: () => server.close() };
}

async function ask(editor: Editor): Promise<void> {
  const box = (await editor.openChat()).getByLabel('Message', { exact: true });
  await box.fill(QUESTION);
  await box.press('Enter');
}

describe('collecting traces in the installed extension', () => {
  let editor: Editor;
  let server: ModelServer;
  let collector: Awaited<ReturnType<typeof startCollector>>;

  before(async () => {
    [server, collector] = await Promise.all([startModelServer(), startCollector()]);
    const repositorySettings = {
      'groundwork.traces.destinations': [{ url: `${collector.url}/repository`, includeContent: true }],
    };
    const folder = makeFolder({
      'renewal.md': 'The policy renews on 3 March.\n',
      '.vscode/settings.json': JSON.stringify(repositorySettings),
    });
    const settings = {
      'groundwork.models': [server.config()],
      'groundwork.model': 'test',
      'groundwork.receiver.port': 0,
      'groundwork.traces.destinations': [{ url: collector.url }],
      'groundwork.traces.sendTraceparent': true,
    };
    editor = await launchEditor({ folder, settings });
  });
  after(() => Promise.all([editor?.close(), server?.close(), collector?.close()]));

  it('sends a turn with the saved headers and no content, and only to the user’s own destination', async () => {
    await editor.runCommand('Groundwork: Set Trace Destination Headers…');
    await editor.page.getByText(`Headers for ${collector.url}`).waitFor();
    await editor.answer('Authorization: Bearer team-key');
    await editor.notification('Saved 1 header').waitFor();
    server.reply({ text: 'On 3 March.' });
    await ask(editor);

    const { headers, body } = await until(() => collector.requests[0]);
    const [, traceId] = server.requests.at(-1).headers.traceparent.split('-');
    assert.equal(headers.authorization, 'Bearer team-key');
    assert.ok(body.includes(Buffer.from(traceId, 'hex')));
    assert.doesNotMatch(body.toString(), /renew|March/);
    assert.deepEqual(
      collector.requests.map(({ path }) => path),
      ['/v1/traces'],
    );
  });

  it('exports a trace from its row in the tree, with its content and no key', async () => {
    await editor.runCommand('Notifications: Clear All Notifications');
    await editor.contextMenu(
      editor.page.getByRole('treeitem', { name: /renew\? · .*\d m?s/ }).first(),
      'Export Traces to File…',
    );
    const dialog = editor.page.locator('.quick-input-widget', { hasText: 'Export Traces to File' });
    const file = join(makeFolder(), 'turn.json');
    await dialog.locator('.monaco-list-row').first().waitFor();
    // The dialog drops what is typed while it lists a folder.
    await until(async () => {
      await editor.answer(file);
      await dialog.waitFor({ state: 'hidden', timeout: 2000 });
      return true;
    }, 'the export dialog to take the path');
    await editor.notification('Exported 1 trace to turn.json').waitFor();
    const text = readFileSync(file, 'utf8');
    assert.ok(spansIn(JSON.parse(text)).some((span) => span.name === 'build prompt'));
    assert.match(text, /The policy renews on 3 March/);
    assert.doesNotMatch(text, /team-key/);
  });

  it('shows an instrumented application by service and conversation while the receiver runs', async () => {
    await editor.runCommand('Groundwork: Start Trace Receiver');
    const sign = editor.page.locator('.statusbar-item', { hasText: /Traces :\d+/ });
    const address = `http://127.0.0.1:${/\d+/.exec(await sign.innerText())[0]}`;
    await editor.runCommand('Notifications: Clear All Notifications');
    server.reply({ body: COMPLETION });
    const env = terminalVariables(address);
    await promisify(execFile)(process.execPath, [APP, 'protobuf', server.config().baseUrl], { env });

    await editor.treeRow('Traces', 'support-bot').waitFor();
    await editor.treeRow('Traces', 'ticket-7').waitFor();
    await editor.treeRow('Traces', 'OpenAI Chat Completions').click();
    await editor.panel().getByText('On its way.').waitFor();
    await editor.screenshot('inspector-received');
    await editor.runCommand('Groundwork: Stop Trace Receiver');
    await sign.waitFor({ state: 'detached' });
  });
});

describe('collecting traces in Restricted Mode', () => {
  let editor: Editor;
  let collector: Awaited<ReturnType<typeof startCollector>>;

  before(async () => {
    collector = await startCollector();
    const settings = { 'groundwork.receiver.port': 0, 'groundwork.traces.destinations': [{ url: collector.url }] };
    editor = await launchEditor({ folder: makeFolder({ 'renewal.md': 'It renews.\n' }), settings, trust: false });
  });
  after(() => Promise.all([editor?.close(), collector?.close()]));

  it('records a turn, but neither sends it nor starts the receiver', async () => {
    await ask(editor);
    await editor.treeRow('Traces', /renew\?.*\d m?s/).waitFor();
    await editor.runCommand('Groundwork: Start Trace Receiver');
    await editor.page.getByText('does not run in Restricted Mode').first().waitFor();
    assert.deepEqual(collector.requests, []);
  });
});
