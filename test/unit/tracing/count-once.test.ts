import assert from 'node:assert/strict';
import { countOnce, totalSpending } from '../../../src/tracing/count-once.ts';

const span = (spanId, parentId, kind, input) => ({ spanId, parentId, kind, usage: input ? { input } : {} });
const inputOf = (spans) => totalSpending(countOnce(spans).values()).usage.input;

describe('counting usage once', () => {
  it('gives a wrapper only what it reports beyond its descendants, however deep they are', () => {
    const shares = countOnce([
      { ...span('wrapper', undefined, 'agent', 35), cost: 3 },
      span('http', 'wrapper', 'custom'),
      { ...span('a', 'http', 'model', 10), cost: 1 },
      span('b', 'wrapper', 'model', 20),
    ]);
    assert.deepEqual(shares.get('wrapper'), { usage: { input: 5 }, cost: 2 });
    assert.deepEqual(totalSpending(shares.values()), { usage: { input: 35 }, cost: 3 });
  });

  it('counts one call once when two libraries report it, keeping what only the inner one knows', () => {
    const inner = { ...span('inner', 'outer', 'model'), usage: { input: 10, cacheRead: 8 } };
    const shares = countOnce([span('outer', undefined, 'model', 10), inner]);
    assert.deepEqual(totalSpending(shares.values()).usage, { input: 10, cacheRead: 8 });
  });

  it("adds what a model's tools spent to the model's own usage", () => {
    assert.equal(
      inputOf([span('a', undefined, 'model', 100), span('tool', 'a', 'tool'), span('b', 'tool', 'model', 30)]),
      130,
    );
  });

  it('ends on cycles and counts orphans', () => {
    const cycle = [span('a', 'b', 'model', 5), span('b', 'a', 'model', 5), span('self', 'self', 'model', 1)];
    assert.equal(inputOf([...cycle, span('orphan', 'missing', 'model', 2)]), 8);
  });

  it('follows a chain deeper than the stack', () => {
    assert.equal(
      inputOf(Array.from({ length: 50_000 }, (_, depth) => span(`${depth}`, `${depth + 1}`, 'chain', 7))),
      7,
    );
  });
});
