import assert from 'node:assert/strict';
import * as fc from 'fast-check';
import picomatch from 'picomatch';
import { compileGlob } from '../../../src/workspace/globs.ts';

const matches = (glob, path, ignoreCase = false) => compileGlob(glob, { ignoreCase })(path);

describe('globs', () => {
  /** A glob, a path that it matches, and one that it does not. */
  const CASES = [
    ['**/*.ts', '.a/b/c.ts', 'a/b.tsx'],
    ['src/**', 'src', 'src-old/a'],
    ['./src/', 'src', 'a/src'],
    ['a**b', 'axb', 'a/b'],
    ['{**/a,b/{c,d}}.md', 'x/y/a.md', 'b/e.md'],
    ['a{,.min}.js', 'a.js', 'a..js'],
    ['{a}{b,c', '{a}{b,c', 'ab'],
    ['[!a-c]?', 'd😀', 'bx'],
    ['a[^b]c', 'axc', 'a/c'],
    ['app/(shop)/[id]/*', 'app/(shop)/[id]/page.tsx', 'app/shop/[id]/page.tsx'],
    ['\\*[', '*[', 'a['],
  ];
  for (const [glob, matching, other] of CASES) {
    it(`${glob} matches ${matching}, and not ${other}`, () => {
      assert.deepEqual([matches(glob, matching), matches(glob, other)], [true, false]);
    });
  }

  it('ignores case only when asked to', () => {
    assert.deepEqual([matches('É[A-C]', 'éb', true), matches('É[A-C]', 'éb')], [true, false]);
  });

  it('agrees with picomatch', async () => {
    const joined = (unit, separator) =>
      fc.array(unit, { minLength: 1, maxLength: 3 }).map((all) => all.join(separator));
    const name = joined(fc.constantFrom('a', 'b', '?', 'a*', '*b', '[ab]', '{a,b}', '{a*,bb}'), '');
    const glob = joined(fc.oneof(name, fc.constantFrom('**', '*')), '/').filter(
      (text) => !/[^/]\*\*|\*\*[^/]/.test(text),
    );
    const path = joined(joined(fc.constantFrom('a', 'b'), ''), '/');
    const property = fc.property(glob, path, (pattern, text) => {
      // Each glob ends in a name, as picomatch lets `a/**` match `a`, but not `a*/**`.
      assert.equal(matches(`${pattern}/c`, `${text}/c`), picomatch.makeRe(`${pattern}/c`).test(`${text}/c`));
    });
    await fc.assert(property, { seed: 1, numRuns: 2000 });
  });

  it('comes to an end on globs that a backtracking matcher would never finish', () => {
    const name = 'a'.repeat(200);
    for (const unit of ['*?', '*a', '{a,a}*', '{*,?}']) {
      const glob = `${unit.repeat(100)}.x`;
      assert.deepEqual([matches(glob, `${name}.x`), matches(glob, `${name}.y`)], [true, false]);
    }
    assert.equal(matches(`${'**/a/'.repeat(50)}b`, `${'a/'.repeat(100)}c`), false);
  });

  it('stays right when a glob has more positions than are remembered', () => {
    const holds = compileGlob(`*a${'?'.repeat(12)}`, { ignoreCase: false });
    for (let number = 0; number < 3000; number++) {
      const path = ((number * 2654435761) >>> 0).toString(2).replaceAll('0', 'a');
      assert.equal(holds(path), path.at(-13) === 'a');
    }
  });
});
