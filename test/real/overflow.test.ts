import assert from 'node:assert/strict';
import { numberedLines } from '../support/chat.ts';
import { CHAT_MODEL, countOnOllama, startLlamaCpp, startOllama } from '../support/real-servers.ts';
import { answered, realRigs, requestsOf, WIRE_FORMATS } from './rigs.ts';

const WINDOW = 1024;
const FILES = { 'entries.md': numberedLines(200) };
const QUESTION = 'What value does entry number 7 hold?';
/** As when a user copies the figure from the model's card. */
const OVERSTATED = { contextWindow: 32_768 };

describe('a prompt beyond the window of llama.cpp', () => {
  const real = realRigs(() => startLlamaCpp({ window: WINDOW }));

  for (const api of WIRE_FORMATS) {
    it(`is refused over ${api} in words that teach Groundwork the window`, async () => {
      const model = (await real.start({}, { api, ...OVERSTATED })).core.models.chosen();
      const request = { messages: [{ role: 'user', text: FILES['entries.md'] }], tools: [], maxOutputTokens: 1 };
      await assert.rejects(model.stream(request, { signal: new AbortController().signal, onEvent() {} }), {
        kind: 'overflow',
      });
      assert.equal((await model.facts()).contextWindow, WINDOW);
    });
  }

  it('still ends in an answer when the settings overstate the window', async () => {
    const turn = await answered(await real.start(FILES, OVERSTATED), QUESTION);
    assert.equal(turn.meter.contextWindow, WINDOW);
  });
});

describe('a prompt beyond the window of Ollama', () => {
  const real = realRigs(() => startOllama({ window: WINDOW }));

  it('is cut without an error', async () => {
    const messages = [{ role: 'user', content: FILES['entries.md'] }];
    const { usage } = await real.server.json('/v1/chat/completions', {
      model: CHAT_MODEL.name,
      messages,
      max_tokens: 1,
    });
    assert.ok(usage.prompt_tokens <= WINDOW);
    await assert.rejects(countOnOllama(real.server, messages), /exceeds the context length/);
  });

  for (const [when, model] of Object.entries({ 'name no window': {}, 'overstate the window': OVERSTATED })) {
    it(`is never sent when the settings ${when}`, async () => {
      const rig = await real.start(FILES, model);
      const turn = await answered(rig, QUESTION);
      assert.equal(turn.meter.contextWindow, WINDOW);
      assert.equal(turn.usage.input, await countOnOllama(real.server, requestsOf(rig, turn)[0].messages));
    });
  }
});
