import assert from 'node:assert/strict';
import * as fc from 'fast-check';
import { addCallDelta } from '../../../../src/models/wire/chat-tool-calls.ts';
import { ask, failureOf, QUESTION, serverPerTest } from '../../../support/model-calls.ts';
import { sse } from '../../../support/model-wire.ts';

const delta = (fields, reason = null) => ({ choices: [{ delta: fields, finish_reason: reason }] });
const call = (name, json, fields = {}) => delta({ tool_calls: [{ ...fields, function: { name, arguments: json } }] });
const STOP = delta({}, 'stop');
const HI = delta({ content: 'Hi' });

describe('the ways in which chat completions differ', () => {
  const server = serverPerTest();
  let seed = 0;
  const read = (...chunks) => {
    server.reply({ body: sse(...chunks), seed: ++seed });
    return ask(server.model());
  };
  const callsOf = ({ message }) => message.toolCalls.map(({ name, arguments: json }) => `${name} ${json}`);
  const sentBack = async (message, fields = {}) => {
    await ask(server.model(fields), { messages: [...QUESTION.messages, message] });
    return server.lastBody().messages.at(-1);
  };

  it("reads Azure's chunks without choices or a delta", async () => {
    const reply = await read(
      { id: '', model: '', choices: [] },
      { id: 'a', model: 'm', ...HI },
      { choices: [{}] },
      STOP,
    );
    assert.deepEqual([reply.message.text, reply.responseId, reply.responseModel], ['Hi', 'a', 'm']);
  });

  it('needs a finish reason or [DONE], but not both', async () => {
    assert.equal((await read(HI, '[DONE]')).finish, 'stop');
    assert.equal((await read(HI, STOP)).finish, 'stop');
    assert.equal((await failureOf(read(delta({ content: '\ndata: [DONE]\n' })))).kind, 'cut');
  });

  it('says when a filter ended the answer', async () => {
    assert.equal((await read(HI, delta({}, 'content_filter'))).finish, 'content-filter');
  });

  it('fails on an error after the finish reason, and keeps the usage that was billed', async () => {
    const usage = { prompt_tokens: 40, completion_tokens: 2, cost: 0.01 };
    const { details } = await failureOf(read(HI, STOP, { error: { code: 502, message: 'Gone' }, usage }, '[DONE]'));
    assert.deepEqual(
      [details.usage, details.cost],
      [
        { input: 40, output: 2 },
        { dollars: 0.01, source: 'server' },
      ],
    );
  });

  it('fails on a finish reason that means the server gave up', async () => {
    assert.equal((await failureOf(read(HI, delta({}, 'insufficient_system_resource'), '[DONE]'))).kind, 'server');
  });

  for (const [form, chunks] of Object.entries({
    reasoning_content: [delta({ reasoning_content: 'Hm', content: null }), HI],
    reasoning: [delta({ reasoning: 'Hm' }), HI],
    'both fields at once': [delta({ reasoning: 'Hm', reasoning_content: 'Hm' }), HI],
    reasoning_details: [delta({ reasoning_details: [{ type: 'reasoning.summary', summary: 'Hm' }] }), HI],
    'split think tags': ['<th', 'ink>H', 'm</t', 'hink>\nHi'].map((content) => delta({ content })),
    'a list of parts': [
      delta({
        content: [
          { type: 'thinking', thinking: [{ text: 'Hm' }] },
          { type: 'text', text: 'Hi' },
        ],
      }),
    ],
  })) {
    it(`keeps reasoning sent as ${form} out of the answer`, async () => {
      const { reasoning, message } = await read(...chunks, STOP);
      assert.deepEqual([reasoning, message.text], ['Hm', 'Hi']);
    });
  }

  const counts = { prompt_tokens: 100, completion_tokens: 10 };
  for (const [whose, [chunk, expected]] of Object.entries({
    Groq: [{ x_groq: { usage: counts } }, { input: 100, output: 10 }],
    DeepSeek: [{ usage: { ...counts, prompt_cache_hit_tokens: 64 } }, { input: 100, output: 10, cacheRead: 64 }],
    'llama.cpp': [
      { usage: counts, timings: { cache_n: 90 } },
      { input: 100, output: 10, cacheRead: 90 },
    ],
    Gemini: [{ usage: { ...counts, total_tokens: 150 } }, { input: 100, output: 50, reasoning: 40 }],
    OpenAI: [
      { usage: { ...counts, total_tokens: 110, completion_tokens_details: { reasoning_tokens: 4 } } },
      { input: 100, output: 10, reasoning: 4 },
    ],
    'a server that counts nothing': [{ usage: { prompt_tokens: 0, completion_tokens: 0 } }, {}],
  })) {
    it(`normalises the usage of ${whose}`, async () => {
      assert.deepEqual((await read(HI, { ...STOP, ...chunk })).usage, expected);
    });
  }

  it("takes the cost from xAI's ticks, and adds what OpenRouter spent on the user's own key", async () => {
    const cost = async (fields) => (await read(HI, { ...STOP, usage: { ...counts, ...fields } })).cost.dollars;
    assert.equal(await cost({ cost_in_usd_ticks: 5_000_000 }), 0.0005);
    assert.equal(await cost({ cost: 0.25, is_byok: true, cost_details: { upstream_inference_cost: 0.5 } }), 0.75);
  });

  for (const [quirk, chunks] of Object.entries({
    'have no index or id': [call('a', '{"x":1}'), call('a', '{"x":2}')],
    'share one index': [call('a', '{"x":1}', { index: 0, id: 'p' }), call('a', '{"x":2}', { index: 0, id: 'q' })],
    'share one id': [call('a', '{"x":1}', { index: 0, id: 'p' }), call('a', '{"x":2}', { index: 1, id: 'p' })],
    'go on with empty ids and names': [
      call('a', '{"x"', { index: 0, id: 'p' }),
      call('', ':1}', { index: 0, id: '' }),
      call('a', '{"x":2}', { index: 1 }),
    ],
    'repeat their header': [
      call('a', '{"x"', { id: 'p' }),
      call('a', ':1}', { id: 'p' }),
      call('a', '{"x":1}', { id: 'p' }),
      call('a', '{"x":2}', { id: 'q' }),
    ],
    'give arguments as objects': [call('a', { x: 1 }, { index: 0 }), call('a', { x: 2 }, { index: 1 })],
  })) {
    it(`tells apart tool calls that ${quirk}`, async () => {
      const reply = await read(...chunks, STOP);
      assert.deepEqual([callsOf(reply), reply.finish], [['a {"x":1}', 'a {"x":2}'], 'tool-calls']);
      assert.equal(new Set(reply.message.toolCalls.map(({ id }) => id).filter(Boolean)).size, 2);
    });
  }

  it('reports a call that the output limit cut as cut, and never sends its broken JSON back', async () => {
    const reply = await read(call('a', '{"x":'), delta({}, 'length'));
    assert.deepEqual([callsOf(reply), reply.finish], [['a {"x":'], 'length']);
    assert.equal((await sentBack(reply.message)).tool_calls[0].function.arguments, '{}');
  });

  it('returns reasoning with tool calls to the model that wrote it, and to no other', async () => {
    const { message } = await read(delta({ reasoning_content: 'Hm' }), call('a', '{}'), STOP);
    assert.equal((await sentBack(message)).reasoning_content, 'Hm');
    assert.deepEqual(Object.keys(await sentBack(message, { id: 'other' })), ['role', 'content', 'tool_calls']);
  });

  it('returns a thought signature that came in a delta of its own', async () => {
    const extra = { google: { thought_signature: 'signed' } };
    const { message } = await read(
      call('a', '{}'),
      delta({ tool_calls: [{ extra_content: extra }] }),
      call('b', '{}'),
      STOP,
    );
    assert.deepEqual(
      (await sentBack(message)).tool_calls.map((sent) => sent.extra_content),
      [extra, undefined],
    );
  });

  it("returns OpenRouter's reasoning details whole", async () => {
    const detail = (fields) =>
      delta({ reasoning: fields.text, reasoning_details: [{ type: 'reasoning.text', index: 0, ...fields }] });
    const { message, reasoning } = await read(
      detail({ text: 'H' }),
      detail({ text: 'm' }),
      detail({ signature: 's' }),
      call('a', '{}'),
      STOP,
    );
    assert.equal(reasoning, 'Hm');
    assert.deepEqual((await sentBack(message)).reasoning_details, [
      { type: 'reasoning.text', index: 0, text: 'Hm', signature: 's' },
    ]);
  });

  it('puts any interleaved fragments back together', async () => {
    const json = fc.dictionary(fc.string(), fc.jsonValue({ maxDepth: 2 })).map((value) => JSON.stringify(value));
    const property = fc.property(
      fc.array(json, { minLength: 1, maxLength: 4 }),
      fc.integer({ min: 1, max: 12 }),
      fc.boolean(),
      (all, size, repeats) => {
        const calls = [];
        for (let at = 0; all.some((text) => at < text.length); at += size) {
          for (const [index, text] of all.entries()) {
            const name = at === 0 || repeats ? 'a' : undefined;
            addCallDelta(calls, {
              index,
              id: name && `id${index}`,
              function: { name, arguments: text.slice(at, at + size) },
            });
          }
        }
        assert.deepEqual(
          calls.map((one) => one.arguments),
          all,
        );
      },
    );
    await fc.assert(property, { seed: 5, numRuns: 300 });
  });
});
