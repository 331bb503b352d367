import assert from 'node:assert/strict';
import * as fc from 'fast-check';
import { bestFirst } from '../../../../src/retrieval/ranking/best-first.ts';

describe('taking scores best first', () => {
  it('gives each score above zero once and in order, with ties across its batches too', async () => {
    const lists = fc.nat(40).chain((highest) => fc.array(fc.nat(highest), { maxLength: 1500, size: 'max' }));
    const property = fc.property(lists, (scores) => {
      const expected = [...scores.entries()].filter(([, score]) => score > 0).sort((a, b) => b[1] - a[1]);
      assert.deepEqual([...bestFirst(Float64Array.from(scores))], expected);
    });
    await fc.assert(property, { seed: 1, numRuns: 100 });
  });
});
