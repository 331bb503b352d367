import assert from 'node:assert/strict';
import { tryConnection } from '../../../src/app/try-connection.ts';
import { chatRigs } from '../../support/chat.ts';
import { failureOf } from '../../support/model-calls.ts';
import { hold } from '../../support/model-server.ts';
import { until } from '../../support/until.ts';

const refusal = (message, status = 400) => ({ status, body: { error: { message } } });
const USE_RESPONSES = 'Function tools with reasoning_effort are not supported here. Use /v1/responses instead.';

describe('the connection test', () => {
  const start = chatRigs();
  async function rigWith(fields = {}) {
    const rig = await start({ 'private.json': '{"renewal": "3 March"}' }, { instructions: 'Our own words.' });
    rig.configure(fields);
    const { api, baseUrl, model } = rig.state.configs[0];
    const connect = () => tryConnection(rig.core, { api, baseUrl, model }, 'typed-key', new AbortController().signal);
    const paths = () => rig.server.requests.map(({ path }) => path.replace('/v1/', ''));
    return { ...rig, connect, paths };
  }

  for (const api of ['chat', 'responses', 'anthropic']) {
    it(`makes the request of a turn in the ${api} format, with nothing of the workspace`, async () => {
      const rig = await rigWith({
        api,
        model: 'gpt-5.6',
        provider: 'openai',
        temperature: 0.3,
        reasoningEffort: 'low',
      });
      await rig.connect();
      await rig.ask('When is the renewal?');
      const [test, turn] = rig.server.requests;
      const shapeOf = ({ messages, input, system, prompt_cache_key, tools, ...fields }) => ({
        ...fields,
        keyed: prompt_cache_key !== undefined,
        tool: tools[0],
      });
      assert.deepEqual(shapeOf(test.body), shapeOf(turn.body));
      assert.match(JSON.stringify(test.headers), /typed-key/);
      assert.match(turn.raw, /Our own words.*3 March/s);
      assert.doesNotMatch(test.raw, /Our own words|3 March|private\.json/);
      assert.equal(rig.traces.list({}, { limit: 9 }).length, 1);
    });
  }

  it('leaves what it learnt for the first turn, and starts afresh when it is run again', async () => {
    const rig = await rigWith();
    rig.server.route('/props', { body: { default_generation_settings: { n_ctx: 16_000 } } });
    rig.server.reply(refusal('Unknown field stream_options'), refusal('This model does not support tools'));
    assert.partialDeepStrictEqual((await rig.connect()).facts, { contextWindow: 16_000, tools: false });
    assert.equal((await rig.preview()).meter.contextWindow, 16_000);
    await rig.ask('When is the renewal?');
    await rig.connect();
    assert.deepEqual(
      rig.server.requests.map(({ body }) => ['stream_options', 'tools'].filter((field) => field in body).length),
      [2, 1, 0, 0, 2],
    );
  });

  it('hangs up on a model that goes on, and counts that as an answer', async () => {
    const rig = await rigWith();
    rig.server.reply({ reasoning: 'Let me think. '.repeat(40), text: [hold(), 'OK'] });
    await rig.connect();
    await until(() => rig.server.requests[0].closed);
  });

  it('waits out no rate limit', async () => {
    const rig = await rigWith();
    rig.server.reply({ ...refusal('Slow down', 429), headers: { 'retry-after': '60' } });
    assert.deepEqual([(await failureOf(rig.connect())).kind, rig.paths().length], ['rate-limit', 1]);
  });

  it('falls back from Responses to chat completions, but not for a wrong key', async () => {
    const rig = await rigWith({ api: 'responses' });
    rig.server.reply({ status: 401 }, { status: 404 });
    assert.equal((await failureOf(rig.connect())).kind, 'authentication');
    assert.equal((await rig.connect()).connection.api, 'chat');
    assert.deepEqual(rig.paths(), ['responses', 'responses', 'chat/completions']);
  });

  it('moves to Responses when the model takes tools only there, unless the server lacks it', async () => {
    const rig = await rigWith();
    const strict = ({ body }) => {
      if (body.reasoning_effort === 'none') return refusal("reasoning_effort does not support 'none'.");
      return body.tools ? refusal(USE_RESPONSES) : { text: 'OK' };
    };
    for (const [onResponses, api, tools] of [
      [{ text: 'OK' }, 'responses', true],
      [{ status: 404 }, 'chat', false],
    ]) {
      rig.server.respond((request) => (request.path === '/v1/responses' ? onResponses : strict(request)));
      assert.partialDeepStrictEqual(await rig.connect(), { connection: { api }, facts: { tools } });
    }
  });
});
