import assert from 'node:assert/strict';
import { describeSpending, totalOf, unfinished } from '../../../src/models/usage.ts';
import { chatRigs } from '../../support/chat.ts';
import { hold } from '../../support/model-server.ts';
import { until } from '../../support/until.ts';

describe('a sum of requests', () => {
  const whole = { usage: { input: 2000, output: 10, cacheRead: 1000 }, cost: 0.002 };

  it('is partial in just the figures that some request left out', () => {
    assert.equal(totalOf([whole, { ...whole, usage: { ...whole.usage, reasoning: 5 } }]).partial, undefined);
    assert.deepEqual(totalOf([whole, { usage: whole.usage }]).partial, ['cost']);
    assert.deepEqual(totalOf([whole, unfinished(whole.usage, 0.002)]).partial, ['output', 'cost']);
    assert.deepEqual(totalOf([{ usage: {} }, { usage: {} }]), { usage: {} });
  });

  it('gives the cached share as a lower bound when a request told its input but not its cache', () => {
    const total = totalOf([whole, { usage: { input: 2000, output: 10 }, cost: 0.001 }]);
    assert.deepEqual(describeSpending(total), ['4k in, ≥ 25% cached', '$0.003']);
  });
});

describe('a turn whose tool round reported its tokens', () => {
  const start = chatRigs();
  const usage = { input: 2000, output: 100, cacheRead: 0 };

  async function afterRound(...replies) {
    const rig = await start({ 'a.md': 'Text.' });
    rig.configure({ price: { input: 1, output: 10 } });
    rig.server.reply({ toolCalls: [{ name: 'list_files' }], usage }, ...replies);
    return rig;
  }

  for (const [what, reply] of Object.entries({
    fails: { status: 401 },
    'is cut': { text: 'Half', cut: 'destroy' },
    'reports nothing': { text: 'Done.', usage: null },
  })) {
    it(`shows them as a lower bound when the next request ${what}`, async () => {
      const rig = await afterRound(reply);
      const { conversationId } = await rig.ask('Go.');
      const [stored] = rig.chat.conversations.turns(conversationId);
      assert.deepEqual(describeSpending(stored), ['≥ 2k in, 0% cached', '≥ $0.003']);
    });
  }

  it('shows them as a lower bound when the next request is stopped before its first word', async () => {
    const rig = await afterRound({ text: [hold(), 'Late.'] });
    const stop = new AbortController();
    const asking = rig.ask('Go.', {}, stop.signal);
    await until(() => rig.posts().length === 2);
    stop.abort();
    assert.deepEqual(describeSpending(await asking), ['≥ 2k in, 0% cached', '≥ $0.003']);
  });

  it('has a whole total when a request was turned away and then went through', async () => {
    const rig = await afterRound({ status: 429, headers: { 'retry-after': '0' } }, { text: 'Done.', usage });
    assert.deepEqual(describeSpending(await rig.ask('Go.')), ['4k in, 0% cached', '$0.006']);
  });
});
