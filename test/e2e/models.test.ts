import assert from 'node:assert/strict';
import { globSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { type Editor, launchEditor } from '../support/editor.ts';
import { makeFolder } from '../support/files.ts';
import { type ModelServer, startModelServer } from '../support/model-server.ts';
import { until } from '../support/until.ts';

const KEY = 'right-test-key';
const OTHER_KEY = 'other-test-key';

describe('connecting a model', () => {
  let editor: Editor;
  let server: ModelServer;
  let ollama: ModelServer;
  let acceptedKey = KEY;

  const quickInput = () => editor.page.locator('.quick-input-widget');
  const box = () => quickInput().locator('.quick-input-box input');
  const shown = (text: string | RegExp) => quickInput().getByText(text).first().waitFor();
  const saved = () => {
    const files = globSync('{User,Machine}/settings.json', { cwd: editor.dataFolder });
    return Object.assign({}, ...files.map((file) => JSON.parse(readFileSync(join(editor.dataFolder, file), 'utf8'))));
  };
  const askInChat = async (question: string, answers: number) => {
    const chat = await editor.openChat();
    await chat.getByLabel('Message', { exact: true }).fill(question);
    await editor.page.keyboard.press('Enter');
    await until(async () => (await chat.getByText('It is in March.').count()) >= answers, 'the answer');
  };

  before(async () => {
    server = await startModelServer();
    const guarded = (reply) => (request) =>
      request.headers.authorization === `Bearer ${request.body?.model === 'small' ? OTHER_KEY : acceptedKey}` ||
      (!request.body && request.headers.authorization === `Bearer ${OTHER_KEY}`)
        ? reply(request)
        : { status: 401, body: { error: { message: `Wrong: ${request.headers.authorization}. [Fix](command:x)` } } };
    const data = [{ id: 'large', max_model_len: 32_000 }, { id: 'retired' }, { id: 'small' }, { id: 'text-embedding' }];
    server.route(
      '/v1/models',
      guarded(() => ({ body: { data } })),
    );
    server.respond(
      guarded(({ body }) =>
        body.model !== 'retired' ? { text: 'It is in March.' } : { status: 404, body: { error: 'model not found' } },
      ),
    );
    ollama = await startModelServer();
    ollama.route('/api/ps', { body: { models: [{ name: 'qwen3:8b', context_length: 8192 }] } });
    ollama.route('/v1/models', {
      body: { data: ['qwen3:8b', 'gemma3:latest', 'nomic-embed-text'].map((id) => ({ id })) },
    });
    editor = await launchEditor({
      folder: makeFolder({ 'policy.md': 'The policy renews on 3 March.\n' }),
      settings: { 'groundwork.localPorts': [Number(new URL(ollama.origin).port)] },
    });
  });
  after(async () => {
    await editor?.close();
    await server?.close();
    await ollama?.close();
  });

  it('looks for a running server only when it is run, and offers that first, with its models', async () => {
    await editor.openChat();
    assert.deepEqual(ollama.otherRequests, []);
    await editor.runCommand('Groundwork: Connect a Model');
    await shown('gemma3, qwen3:8b');
    await editor.screenshot('models-providers');
    await editor.page.keyboard.press('Enter');
    await shown('Another model');
    await editor.screenshot('models-found');
    await editor.pick('qwen3:8b');
    await editor.notification('Groundwork now answers with qwen3:8b.').waitFor();
    // The meter knows the window before any question: 8,192 less the reply's quarter.
    await editor.chat().getByText('/ 6.1k').waitFor();
    await editor.screenshot('models-connected');
    const entry = { id: 'qwen3:8b', api: 'chat', baseUrl: ollama.baseUrl, model: 'qwen3:8b', provider: 'ollama' };
    assert.deepEqual(saved()['groundwork.models'], [entry]);
    assert.deepEqual([ollama.requests[0].body.max_tokens, ollama.requests[0].body.tools.length > 0], [2048, true]);
  });

  it('leads back to the address of a server that is down, with what was typed', async () => {
    const down = await startModelServer();
    await down.close();
    await editor.runCommand('Groundwork: Connect a Model');
    await shown('Ollama');
    await box().fill('vLLM');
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
    assert.equal(saved()['groundwork.models'].length, 1);

    await quickInput().getByRole('button', { name: /^Back/ }).click();
    await shown('32k tokens');
    await box().fill('lar');
    await quickInput().getByText('retired').waitFor({ state: 'hidden' });
    await editor.page.keyboard.press('Enter');
    await editor.notification('Groundwork now answers with large.').waitFor();
    const entry = { id: 'large', api: 'chat', baseUrl: server.baseUrl, model: 'large', provider: 'vllm' };
    assert.deepEqual([saved()['groundwork.models'][1], saved()['groundwork.model']], [entry, 'large']);
  });

  it('answers with the saved key, and then with a new one', async () => {
    await askInChat('When does the policy renew?', 1);

    acceptedKey = 'second-test-key';
    await editor.runCommand('Groundwork: Set Model Key');
    await shown('qwen3:8b');
    await editor.pick('large');
    await shown('The API key for every model at');
    await editor.answer(acceptedKey);
    await editor.notification('was saved').waitFor();
    await askInChat('Are you sure?', 2);
  });

  it('keeps the key of one model when another at its address has a different one', async () => {
    await editor.runCommand('Groundwork: Connect a Model');
    await shown('Ollama');
    await box().fill('vLLM');
    await editor.pick('vLLM');
    await shown('The address of vLLM');
    await editor.answer(server.origin);
    await shown('Leave it empty to keep the saved one');
    await editor.answer(OTHER_KEY);
    await shown('32k tokens');
    await editor.pick('small');
    await editor.notification('Groundwork now answers with small.').waitFor();
    await askInChat('And the small one?', 3);

    await editor.runCommand('Groundwork: Choose Model');
    await shown('No model: search only');
    await editor.pick('large');
    await until(() => saved()['groundwork.model'] === 'large');
    await askInChat('And the large one?', 4);
    assert.deepEqual(
      server.requests.slice(-2).map(({ body, headers }) => `${body.model} ${headers.authorization}`),
      [`small Bearer ${OTHER_KEY}`, `large Bearer ${acceptedKey}`],
    );

    await editor.runCommand('Groundwork: Set Model Key');
    await shown('qwen3:8b');
    await editor.pick('small');
    await shown('Only small');
    await editor.screenshot('models-key-reach');
    await editor.page.keyboard.press('Escape');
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
    await until(() => saved()['groundwork.models'].length === 2);
  });
});
