import assert from 'node:assert/strict';
import { findModels, serverAt } from '../../../../src/models/catalog/connection.ts';
import { withConnection, withoutModel } from '../../../../src/models/catalog/entries.ts';
import { PROVIDERS } from '../../../../src/models/catalog/providers.ts';
import { failureOf, serverPerTest } from '../../../support/model-calls.ts';

const preset = (name) => PROVIDERS.find(({ id }) => id === name);
const { signal } = new AbortController();

describe('connecting a model', () => {
  const server = serverPerTest();
  const find = (address = server.baseUrl, provider = undefined) =>
    findModels(serverAt(address, preset(provider), 'test-key'), signal);

  it('completes the address that was typed, and names the provider only where the address does not', () => {
    const at = (address, name) => {
      const { api, baseUrl, provider } = serverAt(address, preset(name), undefined);
      return `${api} ${baseUrl} ${provider}`;
    };
    assert.equal(at(' http://localhost:11434 ', 'ollama'), 'chat http://localhost:11434/v1 undefined');
    assert.equal(at('http://gpu.example:9000/', 'vllm'), 'chat http://gpu.example:9000/v1 vllm');
    assert.equal(
      at('https://a.openai.azure.com/', 'azure'),
      'responses https://a.openai.azure.com/openai/v1 undefined',
    );
    assert.equal(at('https://api.anthropic.com', undefined), 'anthropic https://api.anthropic.com undefined');
    assert.equal(at('https://proxy.example/v1/responses', 'openai'), 'responses https://proxy.example/v1 openai');
    assert.equal(at('http://localhost:9000/v1', 'openai'), 'responses http://localhost:9000/v1 undefined');
  });

  it('lists the chat models in order, adding /v1 to a bare address', async () => {
    const data = [
      { id: 'qwen3:14b' },
      { id: 'nomic-embed-text' },
      { id: 'all-minilm:latest' },
      { id: 'qwen3:8b', max_model_len: 8192 },
      { id: 'models/gemini-3' },
      {},
    ];
    server.route('/v1/models', { body: { data } });
    const found = await find(server.origin);
    assert.equal(found.server.baseUrl, server.baseUrl);
    assert.deepEqual(
      found.models.map(({ id, contextWindow }) => [id, contextWindow]),
      [
        ['gemini-3', undefined],
        ['qwen3:8b', 8192],
        ['qwen3:14b', undefined],
      ],
    );
  });

  it("lists Anthropic's models with its own headers", async () => {
    assert.equal((await find(server.origin, 'anthropic')).models[0].id, 'test-model');
    assert.partialDeepStrictEqual(server.otherRequests[0], {
      query: '?limit=1000',
      headers: { 'x-api-key': 'test-key' },
    });
  });

  it('goes on without a list where the server has none', async () => {
    for (const reply of [{ status: 404 }, { status: 403 }, { body: '<html>' }]) {
      server.route('/v1/models', reply);
      assert.deepEqual((await find()).models, []);
    }
  });

  it('stops at a wrong key or a server that is down', async () => {
    server.route('/v1/models', { status: 401 });
    assert.equal((await failureOf(find())).kind, 'authentication');
    await server.close();
    assert.match((await failureOf(find())).kind, /unreachable|cut/);
  });
});

describe('editing the setting', () => {
  const connection = { api: 'chat', baseUrl: 'http://localhost:8080/v1', model: '/models/Qwen3.gguf' } as const;

  it('adds a model under a short id that is free, and keeps every other entry as written', () => {
    const others = [{ id: 'Qwen3', note: 'mine' }, 'broken'];
    assert.deepEqual(withConnection(others, connection), {
      id: 'Qwen3-2',
      entries: [...others, { id: 'Qwen3-2', ...connection }],
    });
  });

  it('updates the entry of a model that is connected again', () => {
    const mine = { ...connection, id: 'mine', api: 'responses', provider: 'vllm', temperature: 0 };
    assert.deepEqual(withConnection([mine], { ...connection, provider: undefined }), {
      id: 'mine',
      entries: [{ ...mine, api: 'chat' }],
    });
  });

  it('removes a model from the fallbacks too', () => {
    const left = withoutModel(
      [
        { id: 'a', ...connection },
        { id: 'b', baseUrl: 'http://localhost:8000', fallbacks: ['a', 'c'] },
      ],
      'a',
    );
    assert.deepEqual(left, [{ id: 'b', baseUrl: 'http://localhost:8000', fallbacks: ['c'] }]);
  });
});
