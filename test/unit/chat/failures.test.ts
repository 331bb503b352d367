import assert from 'node:assert/strict';
import { chatRigs, numberedLines } from '../../support/chat.ts';

const FILES = { 'notes.md': '# Notes\n\nFloods are not covered.\n' };
const failure = (status, message, more = {}) => ({
  status,
  headers: { 'retry-after': '0' },
  body: { error: { message, ...more } },
});

describe('a failing model', () => {
  const start = chatRigs();

  async function withFallback(files = FILES, spare = {}) {
    const rig = await start(files);
    rig.state.configs = [
      rig.server.config({ fallbacks: ['spare'] }),
      rig.server.config({ id: 'spare', model: 'spare-1', ...spare }),
      rig.server.config({ id: 'other', model: 'other-1' }),
    ];
    return rig;
  }

  it('leaves the user the cause, the question and the passages found', async () => {
    const rig = await start(FILES);
    rig.server.reply(failure(401, 'Incorrect API key.'));
    const turn = await rig.ask('Are floods covered?');
    assert.deepEqual(
      [turn.status, turn.error.kind, turn.error.modelId, turn.answeredBy],
      ['failure', 'authentication', 'test', 'search'],
    );
    assert.match(turn.answer, /Floods are not covered/);
    assert.equal(rig.spans(turn)[0].attributes['error.type'], 'authentication');
  });

  it('gives way to its fallback, with the prompt rebuilt for that window', async () => {
    const rig = await withFallback({ 'big.md': numberedLines(1200) }, { contextWindow: 6000 });
    rig.pin('big.md');
    rig.server.respond(({ body }) => (body.model === 'spare-1' ? { text: 'Here.' } : failure(503, 'Down.')));
    const waits = [];
    rig.chat.onTurn((event) => event.turn?.waiting && waits.push(event.turn.waiting.cause));
    const turn = await rig.ask('What?');
    assert.deepEqual([turn.status, turn.modelId, turn.answer, turn.waiting], ['success', 'spare', 'Here.', undefined]);
    assert.match(waits[0], /Down/);
    assert.match(turn.notices.join(), /spare took over/);
    assert.ok(turn.meter.total <= 6000 - turn.meter.replyReserve);
    assert.equal(rig.row(turn, 'big.md').outcome, 'excerpt');
    const attempts = rig.spans(turn).filter(({ kind }) => kind === 'model');
    assert.deepEqual(
      attempts.map(({ status }) => status),
      ['failure', 'failure', 'failure', 'success'],
    );
  });

  it('reaches no model that it does not name, and reports every cause', async () => {
    const rig = await withFallback();
    rig.server.respond(({ body }) => failure(404, `No model ${body.model}.`, { code: 'model_not_found' }));
    const turn = await rig.ask('What?');
    assert.deepEqual(
      rig.posts().map(({ body }) => body.model),
      [rig.state.configs[0].model, 'spare-1'],
    );
    assert.deepEqual([turn.error.kind, turn.error.modelId], ['unknown-model', 'test']);
    assert.match(turn.error.message, /spare-1/);
  });

  it('keeps the text of a cut stream, as a failure, and lets no fallback start over', async () => {
    const rig = await withFallback();
    rig.server.reply({ text: 'Half an', cut: 'destroy' });
    const turn = await rig.ask('What?');
    assert.deepEqual(
      [turn.status, turn.error.kind, turn.answer, turn.cost, rig.posts().length],
      ['failure', 'cut', 'Half an', undefined, 1],
    );
  });

  it('gives way to its fallback when it writes only blank lines', async () => {
    const rig = await withFallback();
    rig.server.reply({ text: ['\n', '\n'] }, { text: 'Here.' });
    const turn = await rig.ask('What?');
    assert.deepEqual([turn.status, turn.modelId, turn.answer], ['success', 'spare', 'Here.']);
  });

  it('is sent one smaller prompt after an overflow, and no second', async () => {
    const rig = await start({ 'big.md': numberedLines(1200) });
    rig.pin('big.md');
    rig.server.respond(() => failure(400, 'Too long.', { code: 'context_length_exceeded' }));
    const turn = await rig.ask('What?');
    const [first, second, ...more] = rig.posts();
    assert.deepEqual([turn.error.kind, more.length], ['overflow', 0]);
    assert.ok(second.prompt.length < first.prompt.length * 0.7);
  });

  it('is asked without tools when it refuses them', async () => {
    const rig = await start(FILES);
    rig.server.respond(({ body }) =>
      body.tools ? failure(400, 'This model does not support tools') : { text: 'Plain.' },
    );
    assert.equal((await rig.ask('One?')).answer, 'Plain.');
    await rig.ask('Two?');
    assert.deepEqual(
      rig.posts().map(({ body }) => 'tools' in body),
      [true, false, false],
    );
  });

  it('gives way to its fallback after three rounds of invalid tool calls', async () => {
    const rig = await withFallback();
    rig.server.respond(({ body }) =>
      body.model === 'spare-1'
        ? { text: 'Here.' }
        : { text: 'Hm.', toolCalls: [{ name: 'search', arguments: '{oops' }] },
    );
    const turn = await rig.ask('What?');
    assert.deepEqual([turn.modelId, turn.answer, rig.posts().length], ['spare', 'Here.', 4]);
  });

  it('is not called for a question that cannot fit, which is kept with the cause', async () => {
    const rig = await start(FILES, { maxPromptTokens: 1000 });
    const turn = await rig.ask(numberedLines(200));
    assert.deepEqual([turn.error.kind, rig.posts().length], ['prompt-too-large', 0]);
    assert.match(turn.error.message, /groundwork\.maxPromptTokens/);
  });
});
