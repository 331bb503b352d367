import assert from 'node:assert/strict';
import { overviewOf } from '../../../../src/tracing/inspect/overview.ts';
import { openStore, otlpLine } from '../../../support/trace-fixtures.ts';

describe('the overview', () => {
  let store: ReturnType<typeof openStore>;
  const call = (trace, day, ms, attributes, error?) =>
    otlpLine(
      trace,
      'shop',
      [{ id: 1, name: 'chat', ms, attributes, error }],
      new Date(2026, 0, day, 23, trace).getTime(),
    );
  const hosted = (input, more = {}) => ({
    'gen_ai.request.model': 'hosted',
    'gen_ai.usage.input_tokens': input,
    ...more,
  });

  before(async () => {
    store = openStore();
    await store.add(
      call(1, 5, 100, hosted(1000, { 'gen_ai.usage.cache_read.input_tokens': 800, 'gen_ai.usage.cost': 0.25 })),
      call(2, 5, 300, hosted(1000, { 'gen_ai.usage.cache_read.input_tokens': 0, 'gen_ai.usage.cost': 0.5 })),
      call(3, 5, 1300, hosted(5000), 'Down'),
      call(4, 7, 50, { 'gen_ai.request.model': 'local' }),
    );
  });
  after(() => store.dispose());

  it('works out latency, tokens, errors and cost for each local day', () => {
    const [first, second] = overviewOf(store.traces, {}).by.day;
    assert.deepEqual([first.label, second.label], ['2026-01-05', '2026-01-07']);
    assert.deepEqual(
      [first.traces, first.errors, first.medianMs, Math.round(first.p95Ms), first.usage.input],
      [3, 1, 300, 1200, 7000],
    );
    assert.deepEqual([first.cost, first.unpriced], [0.75, 1]);
    assert.ok(first.partial.includes('cost') && !first.partial.includes('input'));
  });

  it('takes the cache share only over traces that reported their cache', () => {
    assert.equal(overviewOf(store.traces, {}).total.cacheShare, 0.4);
  });

  it('leaves what no trace reported unknown', () => {
    const { label, usage, cacheShare, cost } = overviewOf(store.traces, {}).by.model[1];
    assert.deepEqual([label, usage, cacheShare, cost], ['local', {}, undefined, undefined]);
  });

  it('follows the filter', () => {
    assert.equal(overviewOf(store.traces, { text: 'status:failed' }).total.medianMs, 1300);
    assert.equal(overviewOf(store.traces, { text: 'tag:none' }).total.medianMs, undefined);
  });

  it('counts each span under its own model, and a failed call under the model that failed', async () => {
    const mixed = openStore();
    await mixed.add(
      otlpLine(1, 'shop', [
        { id: 1, name: 'run' },
        {
          id: 2,
          parent: 1,
          name: 'route',
          attributes: { ...hosted(70), 'gen_ai.request.model': 'small' },
          error: 'Down',
        },
        { id: 3, parent: 1, name: 'answer', at: 1, attributes: hosted(900, { 'gen_ai.usage.cost': 0.5 }) },
      ]),
    );
    const { total, by } = overviewOf(mixed.traces, {});
    await mixed.dispose();
    assert.deepEqual([total.traces, total.errors, total.usage.input, total.partial], [1, 1, 970, ['cost']]);
    assert.deepEqual(
      by.model.map(({ label, usage, cost, errors }) => [label, usage.input, cost, errors]),
      [
        ['small', 70, undefined, 1],
        ['hosted', 900, 0.5, 0],
      ],
    );
  });

  it('groups by profile version, and takes no latency from a stopped turn', async () => {
    const root = await store.recorder.startTurn({ conversationId: 'c', title: 'c', question: 'Why?' });
    root.setProfile({ version: 'abcdef0123', text: 'Be brief.' });
    root.end({ status: 'cancelled' });
    const { label, traces, errors, medianMs } = overviewOf(store.traces, {}).by.profile.at(-1);
    assert.deepEqual([label, traces, errors, medianMs], ['abcdef0', 1, 0, undefined]);
  });
});
