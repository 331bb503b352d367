import assert from 'node:assert/strict';
import { createModel } from '../../../../src/models/create-model.ts';
import { openMemories } from '../../../../src/models/memory.ts';
import { ask, failureOf, serverPerTest } from '../../../support/model-calls.ts';
import { until } from '../../../support/until.ts';

const SHOWN = { model_info: { 'general.architecture': 'qwen3', 'qwen3.context_length': 40_960 } };
const running = (context_length) => ({
  body: {
    models: [
      { name: 'other:latest', context_length: 999 },
      { name: 'test-model:latest', context_length },
    ],
  },
});
const listed = (fields) => ({
  body: {
    data: [
      { id: 'other', max_model_len: 999 },
      { id: 'test-model', ...fields },
    ],
  },
});

describe("a model's context window", () => {
  const server = serverPerTest();
  const paths = () => server.otherRequests.map(({ path }) => path);
  const windowOf = async (model = server.model()) => {
    await model.discover(new AbortController().signal);
    return (await model.facts()).contextWindow;
  };

  for (const [name, [path, reply]] of Object.entries({
    'Ollama, on any port': ['/api/ps', running(8192)],
    'llama.cpp': ['/props', { body: { default_generation_settings: { n_ctx: 8192 } } }],
    vLLM: ['/v1/models', listed({ max_model_len: 8192 })],
    "llama.cpp's list": ['/v1/models', listed({ meta: { n_ctx: 8192, n_ctx_train: 99_999 } })],
    'a llama.cpp router': [
      '/props',
      ({ query }) => ({
        body: {
          role: query ? undefined : 'router',
          default_generation_settings: { n_ctx: query === '?model=test-model' ? 8192 : 0 },
        },
      }),
    ],
    OpenRouter: ['/v1/models', listed({ context_length: 16_000, top_provider: { context_length: 8192 } })],
    'LM Studio': [
      '/api/v1/models',
      {
        body: {
          models: [
            { key: 'test-model', max_context_length: 99_999, loaded_instances: [{ config: { context_length: 8192 } }] },
          ],
        },
      },
    ],
  })) {
    it(`is found at ${name}`, async () => {
      server.route(path, reply);
      assert.equal(await windowOf(), 8192);
      assert.ok(server.otherRequests.every(({ method, path }) => method === 'GET' || path === '/api/show'));
    });
  }

  describe('at Ollama, before the model is loaded,', () => {
    beforeEach(() => {
      server.route('/api/ps', { body: { models: [] } });
      server.route('/api/show', { body: SHOWN });
    });

    it("is found by loading it, and is not the model's maximum", async () => {
      server.route('/api/generate', () => {
        server.route('/api/ps', running(32_768));
        return { body: { done: true } };
      });
      assert.equal(await windowOf(), 32_768);
      assert.deepEqual(server.otherRequests.find(({ path }) => path === '/api/generate').body, {
        model: 'test-model',
        stream: false,
      });
    });

    it('is the num_ctx of a model that fixes one', async () => {
      server.route('/api/show', { body: { ...SHOWN, parameters: 'top_k    20\nnum_ctx    16384' } });
      assert.deepEqual([await windowOf(), paths().includes('/api/generate')], [16_384, false]);
    });

    it('is the maximum for a cloud model', async () => {
      assert.equal(await windowOf(server.model({ model: 'qwen3:480b-cloud' })), 40_960);
    });

    it('is taken to be the smallest default until the server can tell', async () => {
      const model = server.model();
      assert.equal(await windowOf(model), 4096);
      server.route('/api/ps', running(32_768));
      assert.equal(await windowOf(model), 32_768);
    });

    it('is the one last seen, rather than that default, if there is one', async () => {
      const memory = openMemories().of(server.config());
      memory.learn({ window: 32_768 });
      assert.equal(await windowOf(createModel(server.config(), { key: async () => undefined, memory })), 32_768);
    });
  });

  it('comes with the kind of server, whose cache rules then apply, and with whether the template takes tools', async () => {
    const factsOf = async (fields = {}) => {
      const model = server.model(fields);
      await windowOf(model);
      const { tools, cache } = await model.facts();
      return [tools, cache.minimumTokens];
    };
    assert.deepEqual(await factsOf(), [true, 1024]);
    const chat_template_caps = { supports_tools: false };
    server.route('/props', { body: { default_generation_settings: { n_ctx: 8192 }, chat_template_caps } });
    assert.deepEqual(
      [await factsOf(), await factsOf({ tools: true })],
      [
        [false, 1],
        [true, 1],
      ],
    );
    server.route('/api/ps', running(8192));
    for (const capabilities of [['completion'], ['completion', 'tools']]) {
      server.route('/api/show', { body: { capabilities } });
      assert.deepEqual(await factsOf(), [capabilities.length === 2, 1]);
    }
  });

  it('is asked for once, whether or not the server tells it', async () => {
    const model = server.model();
    assert.equal(await windowOf(model), undefined);
    const asked = paths().length;
    await windowOf(model);
    assert.ok(asked > 0 && paths().length === asked);
  });

  it('is not asked for by facts(), nor of a hosted provider when the user set it', async () => {
    await server.model().facts();
    assert.deepEqual([await windowOf(server.model({ provider: 'groq', contextWindow: 2000 })), paths()], [2000, []]);
  });

  it("is the user's over a list's, but no more than a local server runs with", async () => {
    const withSetting = (contextWindow) => windowOf(server.model({ contextWindow }));
    server.route('/v1/models', listed({ context_length: 8192 }));
    assert.equal(await withSetting(32_768), 32_768);
    server.route('/api/ps', running(4096));
    assert.deepEqual([await withSetting(32_768), await withSetting(2000)], [4096, 2000]);
  });

  it('stays unknown, without an error, when the server is down', async () => {
    await server.close();
    assert.equal(await windowOf(), undefined);
  });

  it('is not waited for at a server that never answers', async () => {
    server.route('/props', () => new Promise(() => {}));
    server.route('/v1/models', listed({ max_model_len: 8192 }));
    assert.equal(await windowOf(), 8192);
  });

  it('is asked for again after a stop', async () => {
    const [model, stop] = [server.model(), new AbortController()];
    server.route('/api/ps', () => new Promise(() => {}));
    const discovering = model.discover(stop.signal);
    await until(() => paths().includes('/api/ps'));
    stop.abort();
    await discovering;
    server.route('/api/ps', running(8192));
    assert.equal(await windowOf(model), 8192);
  });

  it('is lowered by an overflow that names it, even below the setting', async () => {
    const model = server.model({ contextWindow: 32_000 });
    server.reply({ status: 400, body: { error: { message: "This model's maximum context length is 8,192 tokens." } } });
    await failureOf(ask(model));
    assert.partialDeepStrictEqual(await model.facts(), { contextWindow: 8192, replyReserve: 2048 });
  });

  it('is known after a restart before the server is asked, and then follows the server', async () => {
    const memory = openMemories().of(server.config());
    const restarted = () => createModel(server.config(), { key: async () => undefined, memory });
    server.route('/api/ps', running(4096));
    await windowOf(restarted());
    server.route('/api/ps', running(65_536));
    const model = restarted();
    assert.deepEqual([(await model.facts()).contextWindow, await windowOf(model)], [4096, 65_536]);
  });
});
