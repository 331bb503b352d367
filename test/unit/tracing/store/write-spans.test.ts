import assert from 'node:assert/strict';
import { otlpRequest, otlpSpan, traceIdOf } from '../../../support/otlp.ts';
import { ALL, closeTracingWindows, tracingWindow } from '../../../support/tracing.ts';

describe('spans that arrive out of order', () => {
  afterEach(closeTracingWindows);

  it('shows orphans at once, and moves their trace when a late root names its conversation', async () => {
    const window = tracingWindow();
    await window.import(
      otlpRequest([otlpSpan({ id: 2, parent: 1, at: 5, status: { code: 2 } })], { 'service.name': 'db' }),
    );
    const early = window.traces.summary(traceIdOf(1));
    assert.deepEqual([early.name, early.status], ['step 2', 'failure']);
    await window.import(otlpRequest([otlpSpan({ ms: 40, attributes: { 'session.id': 's' } })]));
    const { name, status, spanCount, durationMs } = window.traces.summary(traceIdOf(1));
    assert.deepEqual([name, status, spanCount, durationMs], ['step 1', 'success', 2, 40]);
    assert.deepEqual(
      window.traces.groups({}, ALL).map((group) => [group.service, group.conversationId]),
      [['shop', 's']],
    );
  });

  it('keeps one of a repeated span: the copy that got furthest', async () => {
    const window = tracingWindow();
    await window.import(otlpRequest([otlpSpan({ ms: 5 }), otlpSpan({ ms: 9 }), otlpSpan({ ms: 7 })]));
    const durations = () => window.traces.spans(traceIdOf(1)).map(({ durationMs }) => durationMs);
    await window.import(otlpRequest([otlpSpan({ ms: 8 })]));
    assert.deepEqual(durations(), [9]);
    await window.import(otlpRequest([otlpSpan({ ms: 20 })]));
    assert.deepEqual(durations(), [20]);
  });

  it('lists a trace whose spans form a cycle', async () => {
    const window = tracingWindow();
    await window.import(otlpRequest([otlpSpan({ parent: 2 }), otlpSpan({ id: 2, parent: 1, at: 1 })]));
    assert.deepEqual(
      window.traces.list({}, ALL).map(({ name, spanCount }) => [name, spanCount]),
      [['step 1', 2]],
    );
  });

  it('has the whole summary of a large trace that was written in several batches', async () => {
    const window = tracingWindow();
    const attributes = { 'gen_ai.usage.input_tokens': 2 };
    const children = Array.from({ length: 2500 }, (_, index) =>
      otlpSpan({ id: index + 2, parent: 1, at: 1, attributes }),
    );
    await window.import(otlpRequest([...children, otlpSpan()]));
    await window.dispose();
    const { name, spanCount, usage } = tracingWindow({ file: window.file }).traces.summary(traceIdOf(1));
    assert.deepEqual([name, spanCount, usage], ['step 1', 2501, { input: 5000 }]);
  });
});
