import assert from 'node:assert/strict';
import { mock } from 'node:test';
import { Emitter } from '../../../src/base/events.ts';

describe('an emitter', () => {
  it('tells its listeners in order, until each is disposed', () => {
    const emitter = new Emitter<number>();
    const heard = [];
    const first = emitter.event((value) => heard.push(`first ${value}`));
    emitter.event((value) => heard.push(`second ${value}`));
    emitter.fire(1);
    first.dispose();
    emitter.fire(2);
    assert.deepEqual(heard, ['first 1', 'second 1', 'second 2']);
  });

  it('does not give an event to a listener that was added while it fired', () => {
    const emitter = new Emitter<number>();
    const heard = [];
    const once = emitter.event(() => {
      once.dispose();
      emitter.event((value) => heard.push(value));
    });
    emitter.fire(1);
    emitter.fire(2);
    assert.deepEqual(heard, [2]);
  });

  it('logs a listener that throws, and goes on to the next', () => {
    const emitter = new Emitter();
    const failure = new Error('broken listener');
    const next = mock.fn();
    emitter.event(() => {
      throw failure;
    });
    emitter.event(next);
    const logged = mock.method(console, 'error', () => {});
    try {
      emitter.fire();
    } finally {
      logged.mock.restore();
    }
    assert.equal(next.mock.callCount(), 1);
    assert.equal(logged.mock.calls[0].arguments[1], failure);
  });
});
