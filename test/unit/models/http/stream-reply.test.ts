import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import * as fc from 'fast-check';
import { ModelError } from '../../../../src/models/errors/model-error.ts';
import { APIS, ask, failureOf, SEARCH_TOOL, serverPerTest, start } from '../../../support/model-calls.ts';
import { hold } from '../../../support/model-server.ts';
import { framesOf, sse } from '../../../support/model-wire.ts';
import { until } from '../../../support/until.ts';

const ERROR_EVENTS = {
  chat: { error: { message: 'Overloaded', code: 503 } },
  responses: {
    type: 'response.failed',
    response: { status: 'failed', error: { code: 'server_error', message: 'Overloaded' } },
  },
  anthropic: { type: 'error', error: { type: 'overloaded_error', message: 'Overloaded' } },
};

const WHOLE_REPLIES = {
  chat: {
    choices: [
      {
        message: {
          content: 'In March.',
          tool_calls: [{ id: 'a', function: { name: 'search', arguments: '{"query":"x"}' } }],
        },
      },
    ],
    usage: { prompt_tokens: 9, completion_tokens: 3 },
  },
  responses: {
    status: 'completed',
    output: [
      { type: 'message', content: [{ type: 'output_text', text: 'In March.' }] },
      { type: 'function_call', call_id: 'a', name: 'search', arguments: '{"query":"x"}' },
    ],
    usage: { input_tokens: 9, output_tokens: 3 },
  },
  anthropic: {
    type: 'message',
    content: [
      { type: 'text', text: 'In March.' },
      { type: 'tool_use', id: 'a', name: 'search', input: { query: 'x' } },
    ],
    stop_reason: 'tool_use',
    usage: { input_tokens: 9, output_tokens: 3 },
  },
};

for (const api of APIS) {
  describe(`a reply in the ${api} format`, () => {
    const server = serverPerTest();
    const framed = (answer) => framesOf(api, answer, 'test-model');
    const whole = (answer) => Object.values(framed(answer)).flat().join('');

    it('reads the same wherever its bytes are split', async () => {
      const answer = {
        text: 'Le 3 mars — 三月 🎉 [policy.json:12].',
        reasoning: 'Ça dépend…',
        toolCalls: [
          { id: 'one', name: 'search', arguments: '{"query":"更新"}' },
          { id: 'two', name: 'read', arguments: '{}' },
        ],
        usage: { input: 900, output: 40, cacheRead: 700, cacheWrite: 100 },
      };
      for (let seed = 1; seed <= 8; seed++) {
        server.reply({ ...answer, seed });
        const { reply, streamed } = start(server.model({ api }), { tools: [SEARCH_TOOL] });
        const { message, reasoning, usage, finish } = await reply;
        assert.deepEqual({ text: message.text, reasoning, toolCalls: message.toolCalls, usage }, answer);
        assert.deepEqual(streamed, { text: answer.text, reasoning, body: server.requests.at(-1).raw });
        assert.equal(finish, 'tool-calls');
      }
    });

    it('may end its lines in CRLF and be kept alive by comments and empty events', async () => {
      const body = `: waiting\n\ndata:\n\nevent: ping\ndata: ping\n\n${whole({ text: 'In March.' })}`;
      server.reply({ body: body.replaceAll('\n', '\r\n'), seed: 3, headers: { 'content-type': 'text/plain' } });
      assert.equal((await ask(server.model({ api }))).message.text, 'In March.');
    });

    it('leaves usage and cost unknown when the server reports none', async () => {
      const { usage, cost } = await ask(server.model({ api, price: { input: 1, output: 1 } }));
      assert.deepEqual([usage, cost], [{}, undefined]);
    });

    it('says when it stopped at the output limit', async () => {
      server.reply({ text: 'It renews on', finish: 'length' });
      const { finish, message } = await ask(server.model({ api }));
      assert.deepEqual([finish, message.text], ['length', 'It renews on']);
    });

    for (const [cut, kind] of [
      ['end', 'cut'],
      ['destroy', 'cut'],
      ['stall', 'stalled'],
    ] as const) {
      it(`fails as ${kind} after an early ${cut}, with the text so far delivered`, async () => {
        server.reply({ text: 'It renews on', cut });
        const { reply, streamed } = start(server.model({ api, stallSeconds: cut === 'stall' ? 0.5 : undefined }));
        assert.equal((await failureOf(reply)).kind, kind);
        assert.equal(streamed.text, 'It renews on');
        if (cut === 'stall') await until(() => server.requests[0].closed);
      });
    }

    it('fails as cut when it ends in the middle of an event', async () => {
      server.reply({ body: framed({ text: 'It renews on' }).body.join('').slice(0, -45) });
      assert.equal((await failureOf(ask(server.model({ api })))).kind, 'cut');
    });

    it('fails as stalled when not even headers come', async () => {
      server.respond(() => new Promise(() => {}));
      assert.match((await failureOf(ask(server.model({ api, stallSeconds: 0.1 })))).message, /sent nothing for 100 ms/);
    });

    it('fails as stalled when only comments, pings and empty events keep coming', async () => {
      const idle = `: keep-alive\n\n${sse({ type: 'ping' }, { choices: [{ delta: { content: '' } }] })}`;
      const beats = Array.from({ length: 40 }, (_, beat) => [idle, sleep(50 * beat)]).flat();
      server.reply({ body: [...beats, whole({ text: 'Too late.' })] });
      assert.equal((await failureOf(ask(server.model({ api, stallSeconds: 0.3 })))).kind, 'stalled');
    });

    it('is stopped when its text, reasoning or call has no end', async () => {
      const long = 'word '.repeat(240_000);
      for (const answer of [
        { text: ['Here: ', long] },
        { reasoning: long },
        { toolCalls: [{ name: 'search', arguments: long }] },
      ]) {
        server.reply(answer);
        const { reply, streamed } = start(server.model({ api }));
        assert.match((await failureOf(reply)).message, /had no end.*1,000,000 characters/);
        assert.ok(streamed.text.length + streamed.reasoning.length <= 1_000_000);
      }
    });

    it('fails with the error that it carries', async () => {
      server.reply({ body: framed({ text: 'It renews' }).body.join('') + sse(ERROR_EVENTS[api]), seed: 5 });
      const { reply, streamed } = start(server.model({ api }));
      const { kind, message } = await failureOf(reply);
      assert.deepEqual([kind, streamed.text], ['server', 'It renews']);
      assert.match(message, /The server said: Overloaded$/);
    });

    it('fails with an error that is not framed as the format says', async () => {
      const { body, closing } = framed({ text: 'It renews' });
      for (const error of [
        'error: {"message":"Overloaded"}',
        'event: error\ndata: Overloaded',
        '[{\n"error": {"message": "Overloaded"}\n}]',
      ]) {
        server.reply({ body: [...body, `${error}\n\n`, ...closing] });
        assert.match((await failureOf(ask(server.model({ api })))).message, /The server said: Overloaded$/);
      }
    });

    it('is complete at its last event, even if the socket stays open', async () => {
      server.reply({ body: [whole({ text: 'In March.' }), hold()] });
      assert.equal((await ask(server.model({ api }))).message.text, 'In March.');
      await until(() => server.requests[0].closed);
    });

    it('closes the connection when it is stopped', async () => {
      server.reply({ text: ['It renews', hold(), ' in March.'] });
      const stop = new AbortController();
      const { reply, streamed } = start(server.model({ api }), {}, stop.signal);
      await until(() => streamed.text);
      stop.abort();
      await assert.rejects(reply, (error) => error === stop.signal.reason);
      await until(() => server.requests[0].closed);
    });

    it('may be plain JSON', async () => {
      server.reply({ body: JSON.stringify(WHOLE_REPLIES[api], null, 2), seed: 2 });
      const { reply, streamed } = start(server.model({ api }));
      const { message, usage } = await reply;
      assert.deepEqual([streamed.text, message.text], ['In March.', 'In March.']);
      assert.deepEqual(message.toolCalls, [{ id: 'a', name: 'search', arguments: '{"query":"x"}' }]);
      assert.deepEqual(usage, { input: 9, output: 3 });
    });

    it('fails with the error that a plain JSON reply holds', async () => {
      server.reply({ body: { error: { message: 'No model is loaded.' } } });
      assert.match((await failureOf(ask(server.model({ api })))).message, /No model is loaded/);
    });

    it('is named as an HTML page when it is one', async () => {
      server.reply({ body: '\n<!doctype html><title>Sign in</title><p>Welcome', seed: 1 });
      const { kind, message } = await failureOf(ask(server.model({ api })));
      assert.equal(kind, 'bad-reply');
      assert.match(message, /sent an HTML page titled "Sign in" instead of an answer/);
    });

    it('is no success when it is empty, or is no reply at all', async () => {
      server.reply(
        { text: '' },
        { body: '' },
        { body: 'Ollama is running' },
        { body: { ok: true } },
        { body: 'event: message\ndata: {oops\n\n' },
      );
      const kinds = [];
      for (let count = 0; count < 5; count++) kinds.push((await failureOf(ask(server.model({ api })))).kind);
      assert.deepEqual(kinds, ['bad-reply', 'cut', 'bad-reply', 'bad-reply', 'bad-reply']);
    });

    it('gives a reply or a ModelError whatever its fields hold', async () => {
      const sample = whole({ text: 'a b', reasoning: 'c', toolCalls: [{ name: 'd' }], usage: { input: 5, output: 2 } });
      const fieldCount = sample.match(/"\w+":/g).length;
      const property = fc.asyncProperty(fc.nat(fieldCount), fc.jsonValue({ maxDepth: 2 }), async (target, junk) => {
        let place = 0;
        const spoil = (name, value) => (/^[a-z]/.test(name) && place++ === target ? junk : value);
        server.reply({ body: sample.replace(/\{.*/g, (json) => JSON.stringify(JSON.parse(json, spoil))) });
        const outcome = await ask(server.model({ api })).catch((error) => error);
        if (outcome instanceof ModelError) return assert.doesNotMatch(outcome.message, /could not be read/);
        assert.equal(typeof outcome.message.text, 'string');
        assert.ok(Object.values(outcome.usage).every((count: number) => count >= 0));
      });
      await fc.assert(property, { seed: 5, numRuns: 60 });
    });
  });
}

describe("a local server's reply", () => {
  const server = serverPerTest();

  it('was cut short when it used the whole limit, whatever its status says', async () => {
    server.reply(...[500, 499].map((output) => ({ text: 'It renews', usage: { input: 9, output } })));
    const finish = async () => (await ask(server.model({ api: 'responses' }), { maxOutputTokens: 500 })).finish;
    assert.deepEqual([await finish(), await finish()], ['length', 'stop']);
  });

  it('leaves unknown the counts that Ollama only fills in', async () => {
    const usage = { input: 9, output: 2, cacheRead: 0 };
    server.reply({ text: 'Yes.', usage }, { text: 'It renews', usage, cut: 'end' });
    assert.deepEqual((await ask(server.model({ api: 'responses', provider: 'ollama' }))).usage, {
      input: 9,
      output: 2,
    });
    assert.equal(
      (await failureOf(ask(server.model({ api: 'anthropic', provider: 'ollama' })))).details.usage,
      undefined,
    );
  });
});
