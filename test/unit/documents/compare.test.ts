import assert from 'node:assert/strict';
import * as fc from 'fast-check';
import { compareTexts } from '../../../src/documents/compare.ts';

function differences(left, right, name = 'a.json') {
  const fileOf = (value) => ({ path: name, text: typeof value === 'string' ? value : JSON.stringify(value) });
  return [...compareTexts(fileOf(left), fileOf(right)).differences];
}
const brief = (...given) =>
  differences(...given).map(({ change, left, right }) => `${change} ${left?.at ?? '-'} ${right?.at ?? '-'}`);

describe('comparing', () => {
  it('ignores layout and the order of keys, but no digit of a large integer', () => {
    assert.deepEqual(brief('{"a":1.0,"b":[{"x":1,"y":2}]}', '{\n "b": [{"y":2,"x":1}], "a": 1 }'), []);
    assert.deepEqual(differences('[9007199254740992]', '[9007199254740993]'), [
      {
        change: 'changed',
        left: { at: '/0', text: '9007199254740992' },
        right: { at: '/0', text: '9007199254740993' },
      },
    ]);
    assert.deepEqual(brief({ a: null, b: '1' }, { b: 1, constructor: 2 }), [
      'removed /a -',
      'changed /b /b',
      'added - /constructor',
    ]);
  });

  it('takes an insertion for one difference, also beside an edit', () => {
    const item = (n, colour = 'red') => ({ n, size: n * 2, weight: n * 3, colour });
    assert.deepEqual(brief([1, 2, 3], [0, 1, 2, 3]), ['added - /0']);
    assert.deepEqual(brief([item(1), item(2), item(3)], [item(1), item(9), item(2, 'blue'), item(3)]), [
      'added - /1',
      'changed /1/colour /2/colour',
    ]);
  });

  it('follows a record by its id when it moves', () => {
    const [a, b, c] = ['a', 'b', 'c'].map((id) => ({ id, n: 1 }));
    assert.deepEqual(brief([a, b, c], [b, c, { id: 'a', n: 2 }]), ['moved /0 /2', 'changed /0/n /2/n']);
    assert.deepEqual(brief([a, b], [a, c]), ['removed /1 -', 'added - /1']);
  });

  it('goes by line for other text, and for JSON that is broken', () => {
    assert.deepEqual(brief('a\nb\nc\nd\n', 'new\na\nB\nc\n', 'a.md'), ['added - 1', 'changed 2 3', 'removed 4 -']);
    assert.deepEqual(brief('{"a":\n', '{"b":\n'), ['changed 1 1']);
  });

  it('leaves out only lines that are the same on both sides', async () => {
    const lines = fc.array(fc.constantFrom('a', 'b', 'c', 'd', 'e'), { maxLength: 30 });
    const property = fc.property(lines, lines, (left, right) => {
      const found = differences(left.join('\n'), right.join('\n'), 'a.txt');
      const rest = (own, side) => own.filter((_, at) => !found.some((each) => each[side]?.at === at + 1));
      assert.deepEqual(rest(left, 'left'), rest(right, 'right'));
    });
    await fc.assert(property, { seed: 13 });
  });

  it('finds a difference between any two lists that differ, and none between equal ones', async () => {
    const list = fc.array(fc.oneof(fc.nat(2), fc.record({ id: fc.nat(3), n: fc.nat(1) })), { maxLength: 4 });
    const property = fc.property(list, list, (left, right) => {
      assert.equal(differences(left, right).length === 0, JSON.stringify(left) === JSON.stringify(right));
    });
    await fc.assert(property, { seed: 13, numRuns: 1000 });
  });
});
