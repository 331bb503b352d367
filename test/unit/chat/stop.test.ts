import assert from 'node:assert/strict';
import { setTimeout as delay } from 'node:timers/promises';
import { chatRigs, numberedLines } from '../../support/chat.ts';
import { hold } from '../../support/model-server.ts';
import { until } from '../../support/until.ts';

const FILES = { 'a.md': 'Floods are not covered.\n', 'long.log': numberedLines(1000) };
const never = () => new Promise(() => {});

describe('Stop', () => {
  const start = chatRigs();

  /** Makes one call to a worker hang, even when its signal is aborted, from the moment that `when` holds. */
  function hang(part, name, when = () => true) {
    const reached = hold();
    const real = part.until;
    part.until = (signal) => {
      const calls = real(signal);
      const hanging = (...parameters) => {
        if (!when()) return calls[name](...parameters);
        reached.release();
        return never();
      };
      return { ...calls, [name]: hanging };
    };
    return reached;
  }

  async function stopAt(rig, reached) {
    const stop = new AbortController();
    const asking = rig.ask('Are floods covered?', {}, stop.signal);
    await reached;
    stop.abort(new Error('Any reason.'));
    const turn = await asking;
    assert.deepEqual([turn.status, rig.spans(turn).filter(({ status }) => status === 'pending')], ['cancelled', []]);
    return turn;
  }

  for (const [step, part, name] of [
    ['gather', 'corpus', 'whenIndexed'],
    ['gather', 'corpus', 'survey'],
    ['retrieval workspace', 'corpus', 'search'],
    ['build prompt', 'prompts', 'build'],
  ]) {
    it(`ends a turn whose ${name} hangs, and shows nothing as sent`, async () => {
      const rig = await start(FILES);
      const turn = await stopAt(rig, hang(rig.core[part], name));
      assert.deepEqual([rig.posts(), turn.sources, turn.partial], [[], [], undefined]);
      assert.equal(rig.spans(turn).find((span) => span.name === step).status, 'cancelled');
    });
  }

  it('ends a turn whose tool hangs, and shows no result of that round as sent', async () => {
    const rig = await start(FILES);
    rig.server.reply({ toolCalls: [{ name: 'read_file', arguments: { path: 'a.md' } }, { name: 'list_files' }] });
    const turn = await stopAt(rig, hang(rig.corpus, 'list'));
    assert.deepEqual([turn.toolUses.map(({ status }) => status), rig.posts().length], [['cancelled', 'cancelled'], 1]);
  });

  it('leaves the text so far in the span of the request, and ends a turn whose model does not notice', async () => {
    const rig = await start(FILES);
    rig.server.reply({ text: ['So far', hold()] });
    const written = hold();
    rig.chat.onTurn(({ type }) => type === 'answer' && written.release());
    const span = rig.spans(await stopAt(rig, written)).find(({ kind }) => kind === 'model');
    assert.match(span.attributes['gen_ai.output.messages'], /So far/);

    const reached = hold();
    const deaf = () => {
      reached.release();
      return never();
    };
    rig.core.models.chosen().stream = deaf;
    await stopAt(rig, reached);
  });

  it('ends a summary, and asks for no more of it', async () => {
    const rig = await start(FILES, { maxPromptTokens: 4000 });
    rig.state.helper = 'test';
    rig.pin('long.log', { overflow: 'summary' });
    rig.server.respond(() => ({ text: [hold(), 'Late.'] }));
    const turn = await stopAt(
      rig,
      until(() => rig.posts().length === 1),
    );
    await until(() => rig.lastRequest().closed);
    assert.deepEqual([rig.posts().length, turn.sources], [1, []]);
  });

  it('keeps the text when its citations cannot be checked in time, and says so', async () => {
    const items = Array.from({ length: 9000 }, (_, id) => ({ id, kind: id === 7 ? 'floods covered' : 'other' }));
    const rig = await start({ 'big.json': JSON.stringify(items) });
    rig.server.reply({ text: ['Yes [big.json#/7/kind].', hold()] });
    const written = hold();
    rig.chat.onTurn(({ type }) => type === 'answer' && written.release());
    hang(rig.corpus, 'read', () => rig.posts().length > 0);
    const turn = await stopAt(rig, written);
    assert.equal(turn.answer, 'Yes [big.json#/7/kind].');
    assert.match(turn.notices.join(), /citations could not be checked/);
  });

  it('is implied by closing: the turn reads as interrupted, and no request follows', async () => {
    const rig = await start(FILES);
    rig.server.reply({ status: 429, headers: { 'retry-after': '0.2' } });
    const waiting = hold();
    rig.chat.onTurn(({ turn }) => turn?.waiting && waiting.release());
    const asking = rig.ask('Are floods covered?');
    await waiting;
    await rig.core.dispose();
    assert.equal((await asking).status, 'aborted');
    await delay(400);
    assert.equal(rig.posts().length, 1);
  });
});
