import assert from 'node:assert/strict';
import { createRefresher } from '../../../../../src/hosts/vscode/chat/composer/refresher.ts';
import { createOutbox } from '../../../../../src/hosts/vscode/chat/outbox.ts';
import { hold } from '../../../../support/model-server.ts';
import { until } from '../../../../support/until.ts';

describe('the outbox', () => {
  const text = (type, text, traceId = 'a') => ({ type, traceId, text });

  it('joins text of one kind and turn, and lets nothing overtake it', async () => {
    const delivered = [];
    const post = createOutbox((message) => delivered.push(message));
    for (const message of [
      text('reasoning', 'Hm'),
      text('answer', 'Y'),
      text('answer', 'es'),
      { type: 'focus' },
      text('answer', '.'),
      text('answer', 'No', 'b'),
    ])
      post(message);
    await until(() => delivered.length === 5);
    assert.deepEqual(delivered, [
      text('reasoning', 'Hm'),
      text('answer', 'Yes'),
      { type: 'focus' },
      text('answer', '.'),
      text('answer', 'No', 'b'),
    ]);
  });
});

describe('a refresher', () => {
  it('runs once for many requests, and once more for those made meanwhile', async () => {
    const slow = hold();
    const seen = [];
    let value = 0;
    const refresher = createRefresher(1, async () => void (seen.push(value) && (await slow)), assert.fail);
    const change = () => {
      value++;
      refresher.request();
    };
    change();
    change();
    await until(() => seen.length === 1);
    change();
    change();
    slow.release();
    await until(() => seen.length > 1);
    assert.deepEqual(seen, [2, 4]);
  });

  it('goes on after a run fails', async () => {
    const errors = [];
    const refresher = createRefresher(
      1,
      () => Promise.reject(new Error('No.')),
      (error) => errors.push(error),
    );
    for (const count of [1, 2]) {
      refresher.request();
      await until(() => errors.length === count);
    }
    assert.equal(errors[1].message, 'No.');
  });
});
