import assert from 'node:assert/strict';
import { otlpRequest, otlpSpan, traceIdOf } from '../../support/otlp.ts';
import { closeTracingWindows, tracingWindow } from '../../support/tracing.ts';

const call = (model, more = {}) => ({
  'gen_ai.request.model': model,
  'gen_ai.usage.input_tokens': 100_000,
  'gen_ai.usage.output_tokens': 10_000,
  ...more,
});

async function priced(spans, settings = {}) {
  const window = tracingWindow(settings);
  await window.import(otlpRequest(spans.map((span, at) => otlpSpan({ id: at + 1, at, ...span }))));
  const total = () => {
    const { cost, computed, partial } = window.traces.summary(traceIdOf(1));
    return [cost && Number(cost.toFixed(6)), computed, partial];
  };
  return { ...window, total };
}

const costOf = async (attributes, settings?) => (await priced([{ attributes }], settings)).total()[0];

describe('pricing other applications’ spans', () => {
  afterEach(closeTracingWindows);

  // GPT-4.1 lists $2 in, $0.50 cached and $8 out for a million tokens.
  it('uses the bundled price, whoever the span names as provider, and marks the cost as computed', async () => {
    assert.deepEqual((await priced([{ attributes: call('gpt-4.1') }])).total(), [0.28, true, undefined]);
    assert.equal(await costOf(call('gpt-4.1', { 'gen_ai.usage.cache_read.input_tokens': 80_000 })), 0.16);
    assert.equal(await costOf(call('gpt-4.1-2025-04-14', { 'gen_ai.system': 'gcp.vertex.agent' })), 0.28);
    assert.equal(await costOf(call('openai/gpt-4.1')), 0.28);
    assert.equal(
      await costOf({ 'embedding.model_name': 'text-embedding-3-small', 'llm.token_count.prompt': 1e6 }),
      0.02,
    );
  });

  it('applies the higher tier of a long prompt', async () => {
    const tokens = (count) =>
      call('gemini-2.5-pro', { 'gen_ai.usage.input_tokens': count, 'gen_ai.usage.output_tokens': 0 });
    assert.deepEqual([await costOf(tokens(100_000)), await costOf(tokens(400_000))], [0.125, 1]);
  });

  it('gives no list price to a model that the user runs', async () => {
    assert.equal(await costOf(call('deepseek-r1:8b', { 'gen_ai.system': 'openai' })), undefined);
    assert.equal(await costOf(call('deepseek-chat', { 'gen_ai.provider.name': 'ollama' })), undefined);
  });

  it('prefers a reported cost, on the span or on its wrapper, even when it is lower', async () => {
    assert.deepEqual((await priced([{ attributes: call('gpt-4.1', { 'operation.cost': 0 }) }])).total(), [
      0,
      undefined,
      undefined,
    ]);
    const wrapped = await priced([
      { attributes: { 'llm.cost.total': 0.1 } },
      { parent: 1, attributes: call('gpt-4.1') },
    ]);
    assert.deepEqual(wrapped.total(), [0.1, undefined, undefined]);
  });

  it('prices a call once when two libraries record it, by the one that knows of the cache', async () => {
    const inner = call('gpt-4.1', { 'gen_ai.usage.cache_read.input_tokens': 80_000 });
    assert.deepEqual((await priced([{ attributes: call('gpt-4.1') }, { parent: 1, attributes: inner }])).total(), [
      0.16,
      true,
      undefined,
    ]);
  });

  it('marks the total as a lower bound when a call has no price, or reported nothing', async () => {
    const beside = async (attributes) =>
      (await priced([{}, { parent: 1, attributes: call('gpt-4.1') }, { parent: 1, attributes }])).total();
    assert.deepEqual(await beside(call('in-house')), [0.28, true, ['cost']]);
    assert.deepEqual(await beside({ 'gen_ai.request.model': 'gpt-4.1' }), [0.28, true, ['input', 'output', 'cost']]);
  });

  it('prefers the user’s own price, and prices stored traces again when it changes', async () => {
    const window = await priced([{ attributes: call('gpt-4.1') }], {
      prices: new Map([['gpt-4.1', { input: 1, output: 0 }]]),
    });
    await window.traces.ready();
    assert.equal(window.total()[0], 0.1);
    window.settings.prices = new Map();
    await window.runUpkeep();
    assert.equal(window.total()[0], 0.28);
  });

  it('leaves a turn unpriced that was so when it ran, and takes its word for what is partial', async () => {
    const window = tracingWindow();
    const root = await window.start();
    root.child('chat', 'model', call('gpt-4.1')).end({ status: 'success' });
    root.set({ 'groundwork.usage.partial': ['output'] });
    root.end({ status: 'cancelled' });
    const other = tracingWindow();
    await other.import(window.traces.otlp(root.traceId));
    for (const { traces } of [window, other]) {
      const { cost, partial } = traces.summary(root.traceId);
      assert.deepEqual([cost, partial], [undefined, ['output']]);
    }
  });
});
