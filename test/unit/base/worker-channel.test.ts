import assert from 'node:assert/strict';
import { join } from 'node:path';
import { WorkerChannel, WorkerDiedError } from '../../../src/base/worker-channel.ts';
import { until } from '../../support/until.ts';

describe('a worker channel', () => {
  const script = join(import.meta.dirname, 'sample-worker.ts');
  let channel;
  let notices;
  let deaths;

  beforeEach(() => {
    notices = [];
    deaths = [];
    const onNotice = (notice) => notices.push(notice);
    channel = new WorkerChannel({ script, workerData: 'given', onNotice, onDeath: (cause) => deaths.push(cause) });
  });
  afterEach(() => channel.dispose());

  it('runs every call on one other thread, which has its data', async () => {
    const [first, second] = await Promise.all([channel.call('whoAmI'), channel.call('whoAmI')]);
    assert.notEqual(first.threadId, 0);
    assert.deepEqual(second, { threadId: first.threadId, workerData: 'given' });
  });

  it('matches results to calls that finish out of order', async () => {
    const results = await Promise.all([channel.call('waitForGate'), channel.call('openGate', 'open')]);
    assert.deepEqual(results, ['open', undefined]);
  });

  it('delivers a notice before the result of the call that sent it', async () => {
    await channel.call('announce', 'halfway');
    assert.deepEqual(notices, ['halfway']);
  });

  it('rejects a call that fails or cannot cross threads, and keeps its worker', async () => {
    const before = await channel.call('whoAmI');
    await assert.rejects(channel.call('refuse'), { message: 'I would rather not.' });
    await assert.rejects(channel.call('returnFunction'), /could not be cloned/);
    await assert.rejects(channel.call('announce', Symbol('local')), /could not be cloned/);
    assert.deepEqual(await channel.call('whoAmI'), before);
  });

  it('rejects the calls under way when its worker dies, and starts another for the next', async () => {
    const before = await channel.call('whoAmI');
    const died = (error) => error instanceof WorkerDiedError && error.message.includes('out of luck');
    await Promise.all(['waitForGate', 'crash'].map((name) => assert.rejects(channel.call(name), died)));
    assert.deepEqual(deaths, ['out of luck']);
    assert.notEqual((await channel.call('whoAmI')).threadId, before.threadId);
  });

  it('frees a busy worker when the signal is aborted, and skips the calls that had not begun', async () => {
    const stop = new AbortController();
    const calls = [channel.callUntil(stop.signal, 'spin'), channel.callUntil(stop.signal, 'announce', 'too late')];
    await until(() => notices.length > 0);
    stop.abort();
    await Promise.all(calls.map((call) => assert.rejects(call, { name: 'AbortError' })));
    await channel.call('whoAmI');
    assert.deepEqual([notices, deaths], [['spinning'], []]);
  });

  it('names the cause when its script is missing', async () => {
    await assert.rejects(new WorkerChannel({ script: `${script}.missing.js` }).call('whoAmI'), /Cannot find module/);
  });

  it('ends its calls when disposed, reports no death, and takes no more', async () => {
    const ended = assert.rejects(channel.call('waitForGate'), WorkerDiedError);
    await channel.dispose();
    await ended;
    await assert.rejects(channel.call('whoAmI'), /shutting down/);
    assert.deepEqual(deaths, []);
  });
});
