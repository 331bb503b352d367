import assert from 'node:assert/strict';
import * as fc from 'fast-check';
import { feedbackProblem, parseTags } from '../../../../src/tracing/inspect/feedback.ts';
import {
  briefFigures,
  describeFilter,
  KIND_ICONS,
  oneLine,
  parseDuration,
} from '../../../../src/tracing/inspect/labels.ts';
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

  it('put a filter into words, and an empty one into none', () => {
    assert.equal(
      describeFilter({ text: 'rent', status: 'failure', tag: 'bug', minRating: 4, minDurationMs: 2000 }),
      '“rent” · failed · #bug · ≥ 4★ · ≥ 2.0 s',
    );
    assert.equal(describeFilter({ text: undefined }), '');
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
  it('reads a duration with or without its unit', async () => {
    assert.deepEqual(['500ms', ' 1,5 S', '2', '2 min', 'soon', '-1', ''].map(parseDuration), [
      500,
      1500,
      2000,
      120_000,
      undefined,
      undefined,
      undefined,
    ]);
    const units = fc.constantFrom(['ms', 1], ['s', 1000], ['min', 60_000]);
    await fc.assert(
      fc.property(fc.nat(1e6), units, (n, [unit, ms]) => parseDuration(`${n} ${unit}`) === n * ms),
      { seed: 7 },
    );
  });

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
