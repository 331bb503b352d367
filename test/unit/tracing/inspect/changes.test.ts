import assert from 'node:assert/strict';
import { Emitter } from '../../../../src/base/events.ts';
import { batchChanges } from '../../../../src/tracing/inspect/changes.ts';
import { until } from '../../../support/until.ts';

describe('changes to traces', () => {
  it('are drawn once for a burst, and for every trace when another window made them', async () => {
    const changes = new Emitter<string[]>();
    const redraws: string[][] = [];
    const batching = batchChanges({ onChange: changes.event }, 1, (changed) =>
      redraws.push(['a', 'b', 'c'].filter(changed)),
    );
    for (const id of ['a', 'b', 'a']) changes.fire([id]);
    await until(() => redraws.length === 1);
    changes.fire([]);
    await until(() => redraws.length === 2);
    batching.dispose();
    assert.deepEqual(redraws, [
      ['a', 'b'],
      ['a', 'b', 'c'],
    ]);
  });
});
