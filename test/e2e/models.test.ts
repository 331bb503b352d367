import assert from 'node:assert/strict';
import { globSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { type Editor, launchEditor } from '../support/editor.ts';
import { makeFolder } from '../support/files.ts';
import { type ModelServer, startModelServer } from '../support/model-server.ts';
import { until } from '../support/until.ts';

const KEY = 'right-test-key';

describe('connecting a model', () => {
  let editor: Editor;
  let server: ModelServer;
  let acceptedKey = KEY;

  const quickInput = () => editor.page.locator('.quick-input-widget');
  const box = () => quickInput().locator('.quick-input-box input');
  const shown = (text: string | RegExp) => quickInput().getByText(text).first().waitFor();
  const saved = () => {
    const files = globSync('{User,Machine}/settings.json', { cwd: editor.dataFolder });
    return Object.assign({}, ...files.map((file) => JSON.parse(readFileSync(join(editor.dataFolder, file), 'utf8'))));
  };

  before(async () => {
    server = await startModelServer();
    const guarded = (reply) => (request) =>
      request.headers.authorization === `Bearer ${acceptedKey}`
        ? reply(request)
        : { status: 401, body: { error: { message: `Wrong: ${request.headers.authorization}. [Fix](command:x)` } } };
    const data = [{ id: 'large', max_model_len: 32_000 }, { id: 'retired' }, { id: 'text-embedding' }];
    server.route(
      '/v1/models',
      guarded(() => ({ body: { data } })),
    );
    server.respond(
      guarded(({ body }) =>
        body.model === 'large' ? { text: 'It is in March.' } : { status: 404, body: { error: 'model not found' } },
      ),
    );
    editor = await launchEditor({ folder: makeFolder({ 'policy.md': 'The policy renews on 3 March.\n' }) });
  });
  after(async () => {
    await editor?.close();
    await server?.close();
  });

  it('leads back to the address of a server that is down, with what was typed', async () => {
    const down = await startModelServer();
    await down.close();
    await editor.runCommand('Groundwork: Connect a Model');
    await shown('Ollama');
    await editor.screenshot('models-providers');
    await editor.pick('vLLM');
    await shown('The address of vLLM');
    await editor.answer(down.origin);
    await shown('The API key for');
    await editor.answer('meant-for-another-server');
    await shown('Is the server running?');
    assert.equal(await box().inputValue(), down.origin);
    await editor.screenshot('models-down');
  });

  it('says that a key is wrong, without showing it or following links in the reply', async () => {
    await editor.answer(server.origin);
    await shown('The API key for');
    assert.deepEqual([await box().inputValue(), server.otherRequests], ['', []]);
    await editor.answer('wrong-test-key');
    await shown(/rejected the API key.*Wrong: Bearer \[key\]/);
    assert.deepEqual([await box().inputValue(), await box().getAttribute('type')], ['wrong-test-key', 'password']);
    assert.equal(await quickInput().locator('.quick-input-message a').count(), 0);
    await editor.screenshot('models-wrong-key');
  });

  it("lists the server's models, tests the choice, and saves one that answers", async () => {
    await editor.answer(KEY);
    await shown('32k tokens');
    await editor.screenshot('models-list');
    await editor.pick('retired');
    await shown('The model "retired" was not found');
    await editor.screenshot('models-unknown');
    assert.equal(saved()['groundwork.models'], undefined);

    await quickInput().getByRole('button', { name: /^Back/ }).click();
    await shown('32k tokens');
    await box().fill('lar');
    await quickInput().getByText('retired').waitFor({ state: 'hidden' });
    await editor.page.keyboard.press('Enter');
    await editor.notification('Groundwork now answers with large.').waitFor();
    const entry = { id: 'large', api: 'chat', baseUrl: server.baseUrl, model: 'large', provider: 'vllm' };
    assert.deepEqual([saved()['groundwork.models'], saved()['groundwork.model']], [[entry], 'large']);
  });

  it('answers with the saved key, and then with a new one', async () => {
    const chat = await editor.openChat();
    const askInChat = async (question: string, answers: number) => {
      await chat.getByLabel('Message', { exact: true }).fill(question);
      await editor.page.keyboard.press('Enter');
      await until(async () => (await chat.getByText('It is in March.').count()) >= answers, 'the answer');
    };
    await askInChat('When does the policy renew?', 1);

    acceptedKey = 'second-test-key';
    await editor.runCommand('Groundwork: Set Model Key');
    await shown('The API key for every model at');
    await editor.answer(acceptedKey);
    await editor.notification('was saved').waitFor();
    await askInChat('Are you sure?', 2);
  });

  it('leaves no key in any setting, log or store', () => {
    const files = globSync('**', { cwd: editor.dataFolder }).map((path) => join(editor.dataFolder, path));
    const holding = (text) => files.filter((file) => statSync(file).isFile() && readFileSync(file).includes(text));
    assert.notDeepEqual(holding('Are you sure?'), []);
    assert.deepEqual(holding('-test-key'), []);
  });

  it('can go back to search only, and remove the model with its key', async () => {
    await editor.runCommand('Groundwork: Choose Model');
    await shown('No model: search only');
    await editor.screenshot('models-choose');
    await editor.pick('No model: search only');
    await until(() => saved()['groundwork.model'] === '');

    await editor.runCommand('Groundwork: Remove Model');
    await shown('127.0.0.1');
    await editor.pick('large');
    await editor.page.getByText(/and the key for 127\.0\.0\.1/).waitFor();
    await editor.page.getByRole('button', { name: 'Remove', exact: true }).click();
    await until(() => saved()['groundwork.models'].length === 0);
  });
});
