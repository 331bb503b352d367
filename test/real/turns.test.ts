import assert from 'node:assert/strict';
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../../scripts/paths.mjs';
import { makeFolder } from '../support/files.ts';
import {
  CHAT_MODEL,
  countOnLlamaCpp,
  countOnOllama,
  SHORT_ANSWER,
  startLlamaCpp,
  startOllama,
  WINDOW,
  workOf,
} from '../support/real-servers.ts';
import { until } from '../support/until.ts';
import { answered, POLICY, realRigs, requestsOf, WIRE_FORMATS } from './rigs.ts';

const QUESTION = 'When does the policy renew?';
/** A minute or more of writing, were it not stopped. */
const LONG_ANSWER = 3000;
/** llama.cpp keeps two user messages apart over Responses, where chat completions has them as one. */
const MESSAGE_FRAME = 5;

function onEachPiece(rig, listener: () => void): void {
  rig.chat.onTurn(({ type }) => type === 'answer' && listener());
}

async function askAndStop(real, api: string): Promise<void> {
  const rig = await real.start(POLICY, { api, maxOutputTokens: LONG_ANSWER });
  const stop = new AbortController();
  onEachPiece(rig, () => stop.abort());
  const turn = await rig.ask(QUESTION, {}, stop.signal);
  assert.equal(turn.status, 'cancelled');
  assert.notEqual(turn.answer, '');
}

/** What both servers must do. Their model writes until the limit or Stop ends it. */
function itServesTurns(real, countOn): void {
  const countOf = (rig, turn) => countOn(real.server, requestsOf(rig, turn)[0].messages);

  for (const api of WIRE_FORMATS) {
    it(`streams over ${api}, counts as the server does, and says that the limit cut the answer`, async () => {
      const asChat = await real.start(POLICY, { maxOutputTokens: 1 });
      const count = await countOf(asChat, await asChat.ask(QUESTION));
      const rig = await real.start(POLICY, { api });
      let pieces = 0;
      onEachPiece(rig, () => pieces++);
      const { usage, cutShort, cost } = await answered(rig, QUESTION);

      assert.ok(pieces > 1);
      const allowed = api === 'responses' ? MESSAGE_FRAME : 0;
      assert.ok(Math.abs(usage.input - count) <= allowed, `The turn says ${usage.input} and the server ${count}.`);
      assert.deepEqual([usage.output, cutShort, cost], [SHORT_ANSWER, true, undefined]);
    });
  }

  it('fills a window of 4,096 tokens from real code, within the cap and with the passage asked about', async function () {
    this.timeout(600_000);
    const folder = makeFolder();
    cpSync(join(ROOT, 'node_modules/picomatch/lib'), folder, { recursive: true });
    const rig = await real.start({}, {}, { folder });
    const turn = await answered(rig, 'What does expandRange do with the options, braces and a token that is invalid?');
    const { usage, meter } = turn;
    const [request, ...others] = requestsOf(rig, turn);

    assert.deepEqual([meter.contextWindow, others], [WINDOW, []]);
    assert.match(request.messages.at(-1).content, /const expandRange = /);
    assert.equal(usage.input, await countOf(rig, turn));
    assert.ok(
      usage.input > WINDOW / 2 && usage.input <= meter.cap,
      `${usage.input} tokens under a cap of ${meter.cap}.`,
    );
  });
}

describe('turns on llama.cpp', () => {
  const real = realRigs(() => startLlamaCpp({ flags: ['--ignore-eos'] }));
  itServesTurns(real, countOnLlamaCpp);

  for (const api of WIRE_FORMATS) {
    it(`reads the earlier turn from the cache over ${api}, as forecast`, async () => {
      const rig = await real.start(POLICY, { api });
      const first = await answered(rig, QUESTION);
      const before = await workOf(real.server);
      const { usage, forecast } = await answered(rig, `Who holds it, by the ${api} format?`);
      const after = await workOf(real.server);

      assert.equal(usage.input - usage.cacheRead, after.read - before.read);
      assert.ok(usage.cacheRead >= 0.9 * first.usage.input, `${usage.cacheRead} of ${first.usage.input} were cached.`);
      assert.ok(
        Math.abs(forecast.tokens - usage.cacheRead) < 0.1 * usage.input,
        `${forecast.tokens} were forecast, and ${usage.cacheRead} of ${usage.input} cached.`,
      );
    });

    it(`stops the server's writing over ${api}`, async () => {
      await askAndStop(real, api);
      const slot = await until(
        async () => (await real.server.json('/slots')).find(({ is_processing }) => !is_processing),
        'the slot to be idle',
      );
      const [{ n_decoded: written }] = slot.next_token;
      assert.ok(written > 0 && written < LONG_ANSWER, `The server wrote ${written} tokens.`);
    });
  }
});

describe('turns on Ollama', () => {
  // It cannot be told to ignore the end of a text, so each answer is begun with a loop for the model to stay in.
  const messages = '{{ range .Messages }}<|im_start|>{{ .Role }}\n{{ .Content }}<|im_end|>\n{{ end }}';
  const real = realRigs(() =>
    startOllama({ template: `${messages}<|im_start|>assistant\n${' tick tock'.repeat(12)}` }),
  );
  itServesTurns(real, countOnOllama);

  for (const api of WIRE_FORMATS) {
    it(`takes a second turn over ${api}, and claims nothing of a cache that Ollama does not report`, async () => {
      const rig = await real.start(POLICY, { api });
      const first = await answered(rig, QUESTION);
      const { usage } = await answered(rig, 'Who holds it?');
      assert.ok(usage.input > first.usage.input + first.usage.output);
      assert.equal(usage.cacheRead, undefined);
    });

    it(`stops the server's writing over ${api}`, async () => {
      await askAndStop(real, api);
      // Ollama counts nothing for a stopped request. But it serves one at a time, so the next would wait for it.
      const options = { temperature: 0, num_predict: 30 };
      const next = await real.server.json('/api/generate', {
        model: CHAT_MODEL.name,
        prompt: '?',
        stream: false,
        options,
      });
      const waited = next.total_duration - next.load_duration - next.prompt_eval_duration - next.eval_duration;
      const writtenMeanwhile = (waited / next.eval_duration) * next.eval_count;
      assert.equal(next.done_reason, 'length');
      assert.ok(writtenMeanwhile < LONG_ANSWER / 4, `The next request waited for about ${writtenMeanwhile} tokens.`);
    });
  }
});
