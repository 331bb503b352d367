import assert from 'node:assert/strict';
import { join } from 'node:path';
import * as fc from 'fast-check';
import { openTracing } from '../../../../src/tracing/open-tracing.ts';
import { callModel } from '../../../../src/tracing/record/call-model.ts';
import { requestAttributes, requestOf } from '../../../../src/tracing/record/model-attributes.ts';
import { makeFolder } from '../../../support/files.ts';
import { failureOf, QUESTION, SEARCH_TOOL, serverPerTest } from '../../../support/model-calls.ts';
import { hold } from '../../../support/model-server.ts';
import { DEFAULT_TRACE_SETTINGS } from '../../../support/settings.ts';
import { until } from '../../../support/until.ts';

const BUSY = { status: 503, headers: { 'retry-after': '0' }, body: 'Busy' };
const refusal = (message, param?) => ({ status: 400, body: { error: { message, param } } });

describe('calling a model', () => {
  const server = serverPerTest();
  let tracing: ReturnType<typeof openTracing>;
  before(() => {
    const folder = makeFolder();
    const log = { info() {}, warn: assert.fail, error: assert.fail };
    const settings = () => DEFAULT_TRACE_SETTINGS;
    tracing = openTracing({
      file: join(folder, 'traces.db'),
      folders: () => [folder],
      settings,
      log,
      report: assert.fail,
    });
  });
  after(() => tracing.dispose());

  async function call(model = server.model(), request = {}) {
    const parent = await tracing.recorder.startTurn({ conversationId: 'c', title: 't', question: 'q' });
    const events = [];
    const stop = new AbortController();
    const reply = callModel(
      model,
      { ...QUESTION, ...request },
      { parent, signal: stop.signal, onEvent: (event) => events.push(event) },
    );
    const spans = () => {
      parent.end({ status: 'success' });
      const { traces } = tracing;
      const models = traces.spans(parent.traceId).filter(({ kind }) => kind === 'model');
      const attempt = (span) => span.attributes['groundwork.attempt'];
      return models.map(({ spanId }) => traces.span(parent.traceId, spanId)).sort((a, b) => attempt(a) - attempt(b));
    };
    return { reply, events, stop, spans, types: () => events.map(({ type }) => type) };
  }

  it('records the exact request, the reply, its usage and its cost, but not the key', async () => {
    server.reply({ text: 'In March.', reasoning: 'Hm', usage: { input: 1000, output: 10, cacheRead: 800 } });
    const { reply, spans } = await call(server.model({ price: { input: 10, output: 100, cacheRead: 1 } }, 'test-key'));
    await reply;
    const [span] = spans();
    assert.deepEqual([span.name, span.status], ['chat test-model', 'success']);
    assert.partialDeepStrictEqual(span.attributes, {
      'gen_ai.operation.name': 'chat',
      'gen_ai.request.model': 'test-model',
      'gen_ai.response.finish_reasons': ['stop'],
      'gen_ai.usage.input_tokens': 1000,
      'gen_ai.usage.cache_read.input_tokens': 800,
      'groundwork.content.request': server.requests[0].raw,
      'groundwork.cost': 0.0038,
      'groundwork.cost.source': 'user',
    });
    assert.deepEqual(JSON.parse(span.attributes['gen_ai.output.messages'])[0].parts, [
      { type: 'reasoning', content: 'Hm' },
      { type: 'text', content: 'In March.' },
    ]);
    assert.ok(span.firstTokenMs > 0 && !('gen_ai.usage.cache_write.input_tokens' in span.attributes));
    assert.deepEqual(requestOf(span.attributes), QUESTION);
    assert.doesNotMatch(JSON.stringify(span), /test-key/);
  });

  it('times the first chunk of a reply that only calls tools', async () => {
    for (const api of ['chat', 'responses', 'anthropic'] as const) {
      server.reply({ toolCalls: [{ name: 'search' }] });
      const { reply, spans } = await call(server.model({ api }));
      await reply;
      assert.ok(spans()[0].firstTokenMs > 0, api);
    }
  });

  it('tries a passing error again, each attempt in a span with its type and severity', async () => {
    server.respond(() => BUSY);
    const { reply, spans, types } = await call();
    assert.equal((await failureOf(reply)).kind, 'server');
    assert.deepEqual(types(), [
      'request',
      'unfinished',
      'waiting',
      'restart',
      'request',
      'unfinished',
      'waiting',
      'restart',
      'request',
      'unfinished',
    ]);
    const outcomes = spans().map(
      ({ status, attributes }) => `${status} ${attributes['error.type']} ${attributes['groundwork.error.severity']}`,
    );
    assert.deepEqual(outcomes, ['failure server warning', 'failure server warning', 'failure server error']);
  });

  it('shows the wait that Retry-After asks for, and can be stopped during it', async () => {
    server.reply({ status: 429, headers: { 'retry-after': '120' } });
    const before = Date.now();
    const { reply, events, stop } = await call();
    const waiting = await until(() => events.find(({ type }) => type === 'waiting'));
    assert.ok(waiting.until >= before + 120_000 && waiting.until <= Date.now() + 120_000);
    assert.match(waiting.cause, /rate limit/);
    stop.abort();
    await assert.rejects(reply, (error) => error === stop.signal.reason);
    assert.equal(server.requests.length, 1);
  });

  it('starts again when a stream is cut before any answer', async () => {
    server.reply({ reasoning: 'Hm', cut: 'destroy' });
    const { reply, types } = await call();
    assert.deepEqual([(await reply).reasoning, types().includes('restart')], ['', true]);
  });

  for (const [why, scripted, message] of [
    ['exhausted credit', { status: 429, body: { error: { type: 'insufficient_quota' } } }, /credit/],
    ['a wrong key', { status: 401 }, /key/],
    ['a wait of an hour', { status: 429, headers: { 'retry-after': '3600' } }, /^Try again in 60 min/],
    ['an overflow', refusal('prompt is too long'), /too long/],
  ]) {
    it(`does not try again after ${why}`, async () => {
      server.reply(scripted);
      assert.match((await failureOf((await call()).reply)).message, message);
      assert.equal(server.requests.length, 1);
    });
  }

  it('does not wait for a server that refuses the connection', async () => {
    await server.close();
    const { reply, types } = await call();
    assert.deepEqual([(await failureOf(reply)).kind, types()], ['unreachable', ['request', 'unfinished']]);
  });

  it('does not try again once text has streamed, and records that text', async () => {
    server.reply({ text: 'It renews', cut: 'end' });
    const { reply, spans } = await call();
    assert.equal((await failureOf(reply)).kind, 'cut');
    assert.deepEqual(
      spans().map(({ attributes }) => JSON.parse(attributes['gen_ai.output.messages'])),
      [[{ role: 'assistant', parts: [{ type: 'text', content: 'It renews' }], finish_reason: 'error' }]],
    );
  });

  it('ends the span as cancelled when it is stopped', async () => {
    server.reply({ text: ['It renews', hold()] });
    const { reply, spans, stop, types } = await call();
    await until(() => types().includes('text'));
    stop.abort();
    await assert.rejects(reply, { name: 'AbortError' });
    assert.equal(spans()[0].status, 'cancelled');
  });

  const extra = (...loc) => ({
    status: 422,
    body: { message: { detail: [{ loc, msg: 'Extra inputs are not permitted', input: 'temperature' }] } },
  });
  for (const [name, [fields, scripted, isMended]] of Object.entries({
    temperature: [{}, refusal('Only the default is allowed.', 'temperature'), (body) => !('temperature' in body)],
    stream_options: [{}, extra('body', 'stream_options'), (body) => !body.stream_options && body.temperature === 0],
    max_tokens: [
      {},
      refusal("Unsupported parameter: 'max_tokens'. Use 'max_completion_tokens'."),
      (body) => !body.max_tokens && body.max_completion_tokens === 500,
    ],
    max_completion_tokens: [
      { provider: 'azure' },
      extra('body', 'max_completion_tokens'),
      (body) => body.max_tokens === 500,
    ],
    'reasoning with tools': [
      { reasoningEffort: 'high' },
      refusal('Function tools with reasoning_effort are not supported.', 'reasoning_effort'),
      (body) => body.reasoning_effort === 'none' && body.tools,
    ],
    'a system message': [
      {},
      refusal('System role not supported'),
      (body) => body.messages.length === 1 && body.messages[0].content.startsWith('Cite'),
    ],
    'a reasoning summary': [
      { api: 'responses', reasoningEffort: 'low' },
      refusal('Your organization must be verified to generate reasoning summaries.', 'reasoning.summary'),
      (body) => !body.reasoning.summary && body.reasoning.effort,
    ],
    thinking: [
      { api: 'anthropic', reasoningEffort: 'low' },
      refusal('thinking: adaptive is not supported on this model'),
      (body) => !body.thinking,
    ],
  })) {
    it(`does without ${name} once it is refused, at once and from then on`, async () => {
      const model = server.model({ temperature: 0, ...fields });
      server.reply(scripted);
      const first = await call(model, { tools: [SEARCH_TOOL] });
      await first.reply;
      await (await call(model, { tools: [SEARCH_TOOL] })).reply;
      assert.deepEqual(
        server.requests.map(({ body }) => Boolean(isMended(body))),
        [false, true, true],
      );
      assert.ok(!first.types().includes('waiting'));
    });
  }

  it('concludes that a model takes no tools when it can neither reason with them nor stop reasoning', async () => {
    const unsupported = refusal('Function tools with reasoning_effort are not supported.', 'reasoning_effort');
    server.respond(({ body }) =>
      body.reasoning_effort ? refusal("Unsupported value: 'none'", 'reasoning_effort') : unsupported,
    );
    assert.equal((await failureOf((await call(server.model(), { tools: [SEARCH_TOOL] })).reply)).kind, 'tools-refused');
  });

  it('does not drop what the server says it needs more of', async () => {
    const messages = [
      ...QUESTION.messages,
      { role: 'assistant', text: '', toolCalls: [{ id: 'a', name: 'b', arguments: '{}' }] },
    ];
    server.reply(refusal('The reasoning_content in the thinking mode must be passed back to the API.'));
    const { reply } = await call(server.model({ provider: 'deepseek' }), { messages });
    assert.equal((await failureOf(reply)).kind, 'bad-request');
  });

  it('gives up when a parameter is refused even after it was dropped', async () => {
    server.respond(() => refusal('Unknown field stream_options'));
    assert.deepEqual([(await failureOf((await call()).reply)).kind, server.requests.length], ['bad-request', 2]);
  });

  it('can read any request back from its attributes', async () => {
    const [text, yes] = [fc.string({ unit: 'binary' }), fc.constant(true)];
    const record = (fields, requiredKeys = Object.keys(fields)) =>
      fc.record(fields, { requiredKeys, noNullPrototype: true });
    const toolCalls = fc.array(record({ id: text, name: text, arguments: text }), { minLength: 1 });
    const message = fc.oneof(
      record({ role: fc.constantFrom('system', 'user'), text, cacheMark: yes }, ['role', 'text']),
      record({ role: fc.constant('assistant'), text, toolCalls }, ['role', 'text']),
      record({ role: fc.constant('tool'), text, callId: text, isError: yes }, ['role', 'text', 'callId']),
    );
    const fields = {
      messages: fc.array(message, { minLength: 1 }),
      tools: fc.subarray([SEARCH_TOOL]),
      maxOutputTokens: fc.nat(),
    };
    const request = record({ ...fields, mustAnswer: yes, cacheKey: fc.constant('key') }, Object.keys(fields));
    await fc.assert(
      fc.property(request, (sent) => assert.deepEqual(requestOf(requestAttributes(server.model(), sent)), sent)),
      { seed: 5 },
    );
    assert.equal(requestOf({ 'gen_ai.request.max_tokens': 5 }), undefined);
  });
});
