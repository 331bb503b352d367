import assert from 'node:assert/strict';
import { calcPrice } from '@pydantic/genai-prices';
import { PROVIDERS, providerOf } from '../../../src/models/catalog/providers.ts';
import { createModel } from '../../../src/models/create-model.ts';
import { inputCost } from '../../../src/models/pricing/cost.ts';
import { addUsage } from '../../../src/models/usage.ts';
import { ask, serverPerTest } from '../../support/model-calls.ts';

const PRICE = { input: 2, output: 10, cacheRead: 0.5, cacheWrite: 4 };

/** `facts` contacts no server, so these may name real ones. */
function factsAt(providerId: string, model: string, fields = {}) {
  const { api, baseUrl } = PROVIDERS.find(({ id }) => id === providerId);
  return createModel({ id: 'm', api, baseUrl, model, ...fields }, { key: async () => undefined }).facts();
}

describe('what is known of a model', () => {
  it('starts from the provider that its address shows', () => {
    for (const { id, baseUrl } of PROVIDERS.filter((provider) => provider.hosts && provider.baseUrl)) {
      assert.equal(providerOf({ baseUrl }).id, id);
    }
    const detected = [
      'https://a.openai.azure.com/openai/v1',
      'http://gpu.example:11434/v1',
      'http://localhost:8080/v1',
      'https://api.openai.com.example/v1',
    ];
    assert.deepEqual(
      detected.map((baseUrl) => providerOf({ baseUrl })?.id),
      ['azure', 'ollama', undefined, undefined],
    );
  });

  it("takes a hosted model's window and price from the library, ahead of the user's price", async () => {
    assert.partialDeepStrictEqual(await factsAt('openai', 'gpt-4o-mini', { price: PRICE }), {
      contextWindow: 128_000,
      exactTokens: true,
      price: { input: 0.15 },
    });
    assert.partialDeepStrictEqual(await factsAt('anthropic', 'claude-sonnet-4-5'), {
      exactTokens: false,
      price: { input: 3, cacheWrite: 3.75 },
    });
  });

  it('does not price a local model as the hosted one of the same name', async () => {
    const { price, contextWindow } = await factsAt('ollama', 'gpt-oss-20b');
    assert.deepEqual([price, contextWindow], [undefined, undefined]);
    assert.ok((await factsAt('openai', 'gpt-oss-20b')).contextWindow);
  });

  it('reserves a quarter of a small window, and more of a large one for reasoning', async () => {
    const reserve = async (model, fields) => (await factsAt('ollama', model, fields)).replyReserve;
    assert.equal(await reserve('qwen3', { contextWindow: 4096 }), 1024);
    assert.equal(await reserve('qwen3', {}), 4096);
    assert.equal(await reserve('qwen3', { contextWindow: 128_000 }), 16_384);
    assert.equal(await reserve('llama3.2', { contextWindow: 128_000 }), 4096);
    assert.equal(await reserve('llama3.2', { contextWindow: 32_000, maxOutputTokens: 24_000 }), 24_000);
  });

  for (const [provider, model, minimumTokens, needsMarks] of [
    ['openai', 'gpt-4o', 1024, false],
    ['openai', 'gpt-5.6-sol', 1024, true],
    ['anthropic', 'claude-opus-5-5', 512, true],
    ['anthropic', 'claude-sonnet-5', 1024, true],
    ['anthropic', 'claude-sonnet-4-20250514', 1024, true],
    ['anthropic', 'claude-opus-4-7', 2048, true],
    ['anthropic', 'claude-opus-4-6', 4096, true],
    ['openrouter', 'anthropic/claude-haiku-4.5', 4096, true],
    ['gemini', 'gemini-2.5-pro', 2048, false],
    ['gemini', 'gemini-3-pro', 4096, false],
    ['ollama', 'qwen3', 1, false],
  ] as const) {
    it(`has ${model} at ${provider} caching from ${minimumTokens} tokens`, async () => {
      assert.partialDeepStrictEqual((await factsAt(provider, model)).cache, { minimumTokens, needsMarks });
    });
  }

  it("has no cache at Anthropic's compatible endpoint", async () => {
    assert.equal((await factsAt('anthropic', 'claude-opus-5', { api: 'chat' })).cache, undefined);
  });
});

describe('cost', () => {
  const server = serverPerTest();
  const usage = { input: 300_000, output: 1000, cacheRead: 100_000 };
  const costWith = async (fields, reported = {}) => {
    server.reply({ text: 'Yes.', usage: { ...usage, ...reported } });
    return (await ask(server.model({ model: 'gpt-5.6-sol', ...fields }))).cost;
  };

  it('comes from the server, else the library, else the user, and is otherwise unknown', async () => {
    const listed = calcPrice({ input_tokens: 300_000, output_tokens: 1000, cache_read_tokens: 100_000 }, 'gpt-5.6-sol');
    assert.deepEqual(await costWith({ provider: 'openai', price: PRICE }, { cost: 0 }), {
      dollars: 0,
      source: 'server',
    });
    assert.deepEqual(await costWith({ provider: 'openai', price: PRICE }), {
      dollars: listed.total_price,
      source: 'library',
    });
    assert.deepEqual(await costWith({ price: PRICE }), { dollars: 0.46, source: 'user' });
    assert.equal(await costWith({}), undefined);
  });

  it('bills a token once when it is reported as both read and written', async () => {
    assert.equal(inputCost(PRICE, { input: 1_000_000, cacheRead: 750_000, cacheWrite: 750_000 }), 1.375);
    assert.equal((await costWith({ provider: 'openai' }, { cacheWrite: 300_000 })).source, 'library');
  });

  it('sums usage without turning the unknown into zero', () => {
    assert.deepEqual(addUsage({ input: 1, cacheRead: 0 }, { input: 2, output: 3 }), {
      input: 3,
      output: 3,
      cacheRead: 0,
    });
  });
});
