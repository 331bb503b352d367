import assert from 'node:assert/strict';
import * as fc from 'fast-check';
import { feedbackProblem, parseTags } from '../../../../src/tracing/inspect/feedback.ts';
import { allFigures, briefFigures, KIND_ICONS, oneLine } from '../../../../src/tracing/inspect/labels.ts';
import { ticksOf } from '../../../../src/tracing/inspect/timeline/axis.ts';
import { spanOf } from '../../../support/trace-fixtures.ts';

describe('the inspector’s labels', () => {
  it('give each kind an icon of its own', () => assert.equal(new Set(Object.values(KIND_ICONS)).size, 11));

  it('name tokens only when they were reported, and any status but success', () => {
    assert.equal(briefFigures(spanOf('a', { durationMs: 1200 })), '1.2 s');
    assert.equal(
      briefFigures(spanOf('a', { status: 'failure', usage: { input: 9000, output: 100 } })),
      'failed · 10 ms · 9.1k tokens',
    );
  });

  it('mark the figures that are lower bounds, a computed cost, and a failure inside a success', () => {
    const trace = { ...spanOf('a'), usage: { input: 2000, output: 5 }, cost: 0.5, computed: true, failedSpans: 1 };
    assert.equal(briefFigures({ ...trace, partial: ['output'] }), '1 failed span · 10 ms · ≥ 2k tokens');
    assert.equal(
      allFigures({ ...trace, partial: ['output', 'cost'] }),
      'succeeded · 1 failed span · 10 ms · 2,000 tokens in · ≥ 5 tokens out · ≥ $0.50 computed',
    );
  });

  it('make one short line of any text, without splitting a character', async () => {
    await fc.assert(
      fc.property(fc.string({ unit: 'binary', maxLength: 60 }), (text) => {
        const line = oneLine(text, 8);
        assert.ok(line.length <= 8 && line.isWellFormed() && !line.includes('\n'));
      }),
      { seed: 6 },
    );
  });

  it('mark an axis at round values', () => {
    assert.deepEqual(
      [ticksOf(1730, 4), ticksOf(0.3, 3), ticksOf(0, 4)],
      [[0, 500, 1000, 1500], [0, 0.1, 0.2, 0.3], [0]],
    );
  });
});

describe('what the user types', () => {
  it('reads tags so that editing them again changes nothing', async () => {
    assert.deepEqual(parseTags(' #slow, wrong file,,slow '), ['slow', 'wrong file']);
    const typed = fc.string({ unit: fc.constantFrom('a', 'b', '#', ',', ' ') });
    await fc.assert(
      fc.property(typed, (text) => assert.deepEqual(parseTags(parseTags(text).join(', ')), parseTags(text))),
      { seed: 8 },
    );
  });

  it('is told which limit feedback exceeds', () => {
    assert.equal(feedbackProblem({ note: 'x'.repeat(20_000), tags: ['fine'] }), undefined);
    assert.match(feedbackProblem({ note: 'x'.repeat(20_001), tags: [] }), /20,000 characters/);
  });
});
