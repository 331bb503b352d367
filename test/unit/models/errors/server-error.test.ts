import assert from 'node:assert/strict';
import * as fc from 'fast-check';
import { readComplaint, retryAfterOf } from '../../../../src/models/errors/server-complaint.ts';
import { serverError } from '../../../../src/models/errors/server-error.ts';
import { ask, failureOf, SEARCH_TOOL, serverPerTest } from '../../../support/model-calls.ts';
import { hold } from '../../../support/model-server.ts';

const error = (message, fields = {}) => ({ error: { message, ...fields } });
const quota = (quotaId) => ({ details: [{ violations: [{ quotaId }] }, { retryDelay: '9s' }] });

/** Status, body, the kind, and the window that it names. */
const CASES = {
  'a wrong key': [401, error('Incorrect API key provided.'), 'authentication'],
  "Gemini's wrong key": [400, [error('API key not valid. Please pass a valid API key.')], 'authentication'],
  'a forbidden request': [403, 'Forbidden', 'authentication'],
  'an unknown model': [404, error('The model `x` does not exist', { code: 'model_not_found' }), 'unknown-model'],
  "Ollama's unknown model": [404, error('model "x" not found, try pulling it first'), 'unknown-model'],
  "Anthropic's unknown model": [404, error('model: x', { type: 'not_found_error' }), 'unknown-model'],
  "OpenRouter's unknown model": [400, error('x is not a valid model ID'), 'unknown-model'],
  'a wrong path': [404, '404 page not found', 'configuration'],
  'a rate limit': [429, error('Rate limit reached', { code: 'rate_limit_exceeded' }), 'rate-limit'],
  'a used-up quota': [429, error('You exceeded your quota', { type: 'insufficient_quota' }), 'no-credit'],
  "Gemini's model without a quota": [
    429,
    [error('Quota exceeded for metric: requests, limit: 0, model: x')],
    'no-credit',
  ],
  "Gemini's daily quota": [429, [error('Over, limit: 20', quota('RequestsPerDayPerModel'))], 'no-credit'],
  "Gemini's quota for a minute": [429, [error('Over, limit: 5', quota('RequestsPerMinutePerModel'))], 'rate-limit'],
  'a spend limit': [429, error('Limit reached', { code: 'project_spend_limit_exceeded' }), 'no-credit'],
  "OpenRouter's want of credit": [402, error('Add more'), 'no-credit'],
  "Anthropic's want of credit": [400, error('Your credit balance is too low'), 'no-credit'],
  'an overloaded server': [529, error('Overloaded', { type: 'overloaded_error' }), 'server'],
  "a gateway's page": [502, '<html><title>Bad Gateway</title></html>', 'server'],
  'a timeout': [408, '', 'server'],
  "OpenAI's overflow": [400, error('Your input is too big.', { code: 'context_length_exceeded' }), 'overflow'],
  "vLLM's overflow": [
    400,
    { object: 'error', message: "'max_tokens' is too large: 500. This model's maximum context length is 8192 tokens" },
    'overflow',
    8192,
  ],
  "Anthropic's overflow": [400, error('prompt is too long: 210000 tokens > 200000 maximum'), 'overflow', 200_000],
  "Anthropic's overflow with the reply": [
    400,
    error('input length and `max_tokens` exceed context limit: 199000 + 4096 > 200000'),
    'overflow',
    200_000,
  ],
  "Gemini's overflow": [
    400,
    [error('The input token count (1200000) exceeds the maximum number of tokens allowed (1048576).')],
    'overflow',
    1_048_576,
  ],
  "an old llama.cpp's overflow": [
    500,
    error('too big', { type: 'exceed_context_size_error', n_ctx: 512 }),
    'overflow',
    512,
  ],
  "llama.cpp's overflow of a text to embed": [
    500,
    error('input (681 tokens) is too large to process. increase the physical batch size (current batch size: 512)'),
    'overflow',
  ],
  "Ollama's overflow": [400, { error: 'the prompt is longer than the context length' }, 'overflow'],
  "xAI's overflow": [
    400,
    { error: "This model's maximum prompt length is 131072 but the request contains 150000 tokens." },
    'overflow',
    131_072,
  ],
  "Groq's overflow": [400, error('Please reduce the length of the messages or completion.'), 'overflow'],
  "Mistral's overflow": [
    400,
    { message: 'Prompt contains 40000 tokens, too large for model with 32768 maximum context length' },
    'overflow',
    32_768,
  ],
  "LM Studio's overflow": [
    400,
    { error: 'The tokens to keep are greater than the context length (n_keep: 5000>= n_ctx: 4096)' },
    'overflow',
    4096,
  ],
  "Ollama's refusal of tools": [400, error('library/gemma:2b does not support tools'), 'tools-refused'],
  "vLLM's refusal of tools": [
    400,
    { message: '"auto" tool choice requires --enable-auto-tool-choice to be set' },
    'tools-refused',
  ],
  "llama.cpp's refusal of tools": [500, error('tools param requires --jinja flag'), 'tools-refused'],
  "OpenRouter's refusal of tools": [404, error('No endpoints found that support tool use.'), 'tools-refused'],
  'a refusal that only names the field': [
    400,
    error('Not here.', { param: 'tools', code: 'unsupported_parameter' }),
    'tools-refused',
  ],
  "Groq's rejected tool call": [
    400,
    error('Failed to call a function.', { code: 'tool_use_failed' }),
    'invalid-tool-calls',
  ],
  'any other refusal': [400, error('messages must include a question'), 'bad-request'],
};

describe("a server's error", () => {
  const server = serverPerTest();

  for (const [name, [status, body, kind, contextWindow]] of Object.entries(CASES)) {
    it(`is ${kind} for ${name}`, async () => {
      server.reply({ status, body });
      const failure = await failureOf(ask(server.model(), { tools: [SEARCH_TOOL] }));
      assert.deepEqual([failure.kind, failure.details.contextWindow], [kind, contextWindow]);
      assert.doesNotMatch(failure.message, /<html|undefined/);
    });
  }

  it('is read no further than its start', async () => {
    server.reply({ status: 500, body: ['Broken. '.repeat(10_000), hold()] });
    assert.match((await failureOf(ask(server.model()))).message, /The server said: Broken\./);
  });

  it('tells a missing key from a wrong one', async () => {
    server.respond(() => ({ status: 401, body: error('Unauthorized') }));
    assert.match((await failureOf(ask(server.model()))).message, /needs an API key, and none is saved/);
    assert.match((await failureOf(ask(server.model({}, 'wrong')))).message, /rejected the API key \(HTTP 401\)/);
  });

  it('leaves a model without tools once it has refused them', async () => {
    const model = server.model();
    server.reply({ status: 400, body: error('This model does not support tools') });
    await failureOf(ask(model, { tools: [SEARCH_TOOL] }));
    await ask(model, { tools: [SEARCH_TOOL] });
    assert.deepEqual([(await model.facts()).tools, server.lastBody().tools], [false, undefined]);
  });

  it('says how long to wait, in any of the ways that servers do', () => {
    const now = Date.parse('2026-03-03T12:00:00Z');
    const wait = (headers) => retryAfterOf(new Headers(headers), now);
    assert.equal(wait({ 'retry-after': '7' }), 7000);
    assert.equal(wait({ 'retry-after': '7', 'retry-after-ms': '6500' }), 6500);
    assert.equal(wait({ 'retry-after': 'Tue, 03 Mar 2026 12:00:30 GMT' }), 30_000);
    assert.equal(wait({ 'retry-after': 'soon' }), undefined);
    assert.equal(
      readComplaint([error('Wait', { details: [{}, { retryDelay: '21s' }] })]).retryAfterMilliseconds,
      21_000,
    );
  });

  it('becomes a short message without the key, whatever the body holds', async () => {
    const failed = { host: 'localhost', hasKey: true, mask: (text) => text.replaceAll('secret', '[key]') };
    const text = fc.tuple(fc.string({ maxLength: 900, size: 'max' }), fc.string()).map((parts) => parts.join('secret'));
    const body = fc.oneof(
      fc.jsonValue(),
      text,
      fc.record({ error: fc.record({ message: text, detail: fc.jsonValue(), code: fc.jsonValue() }) }),
    );
    const property = fc.property(body, fc.integer({ min: 400, max: 599 }), (sent, status) => {
      const { message } = serverError(readComplaint(sent), status, failed);
      assert.ok(message.length < 600 && !message.includes('secret'));
    });
    await fc.assert(property, { seed: 5 });
  });
});
