import assert from 'node:assert/strict';
import * as fc from 'fast-check';
import { followRange, linePrintsOf } from '../../../../src/documents/places/follow-range.ts';

/** Each letter is a line. Returns the lines that the range holds afterwards, with their first line's number. */
function follow(before, [startLine, endLine], after) {
  const prints = (letters) => linePrintsOf([...letters].join('\n'));
  const range = followRange({ startLine, endLine }, prints(before), prints(after));
  return range && `${range.startLine}:${after.slice(range.startLine - 1, range.endLine)}`;
}

describe('following a range', () => {
  const cases = {
    'lines added above and below': ['abcde', [3, 4], 'xyabcdez', '5:cd'],
    'lines removed above': ['abcde', [3, 4], 'cde', '1:cd'],
    'a line added just before its closing brace': ['a}bc}d}', [3, 5], 'xa}bcy}d}', '4:bcy}'],
    'its first line rewritten': ['abcde', [3, 4], 'xabCde', '4:Cd'],
    'its only line rewritten along with its neighbour': ['abcd', [2, 2], 'aBCd', '2:B'],
    'its last line removed': ['abcde', [2, 4], 'abce', '2:bc'],
    'a similar block added above': ['/a}/b}', [4, 6], '/a}/x}/b}', '7:/b}'],
    'a move to the other end': ['abcdef', [1, 2], 'cdefab', '5:ab'],
    'a twin elsewhere in the file': ['axxbxxc', [5, 6], 'yaxxbxxc', '6:xx'],
  };
  for (const [change, [before, range, after, expected]] of Object.entries(cases)) {
    it(`keeps to its lines after ${change}`, () => assert.equal(follow(before, range, after), expected));
  }

  it('says when its lines are gone', () => {
    assert.equal(follow('abcde', [2, 3], 'ade'), undefined);
    assert.equal(follow('ab', [5, 6], 'abc'), undefined);
  });

  it('stays inside the text after any change, and stays put after none', async () => {
    const text = fc.string({ unit: fc.constantFrom(...'abc}'), minLength: 1 });
    const property = fc.property(text, text, fc.nat(), fc.nat(), (before, after, a, b) => {
      const [startLine, endLine] = [(a % before.length) + 1, (b % before.length) + 1].sort((x, y) => x - y);
      const [old, now] = [before, after].map((letters) => linePrintsOf([...letters].join('\n')));
      assert.deepEqual(followRange({ startLine, endLine }, old, old), { startLine, endLine });
      const range = followRange({ startLine, endLine }, old, now);
      assert.ok(!range || (range.startLine >= 1 && range.startLine <= range.endLine && range.endLine <= after.length));
    });
    await fc.assert(property, { seed: 1, numRuns: 2000 });
  });
});
