import assert from 'node:assert/strict';
import { join } from 'node:path';
import * as fc from 'fast-check';
import { matcherOf } from '../../../../src/workspace/contexts/matcher.ts';
import { escapeGlob, folderContext, globsByFolder } from '../../../../src/workspace/contexts/membership.ts';
import { makeFolder } from '../../../support/files.ts';

describe('membership of a context', () => {
  const folder = makeFolder({ 'app/(shop)/[id]/page.tsx': '', 'a.json': '' });
  const held = (globs, paths) => {
    const holds = matcherOf({ ...folderContext(folder, 'x', 0), members: [{ folder, globs }] });
    return paths.filter((path) => holds(join(folder, path)));
  };

  it('holds everything in a folder context, and nothing beside it', () => {
    const holds = matcherOf(folderContext(folder, 'x', 0));
    assert.deepEqual([holds(join(folder, '.github/a.yml')), holds(`${folder}-old/a.yml`)], [true, false]);
  });

  it('takes all of a folder that a glob names, however it is written', () => {
    for (const glob of ['docs', 'docs/', './docs', 'docs/**']) {
      assert.deepEqual(held([glob], ['docs/a/.b.md', 'docs-old/a.md']), ['docs/a/.b.md'], glob);
    }
  });

  it('takes a backslash before a name for a separator', () => {
    assert.deepEqual(held(['docs\\api', 'a\\[1\\].md'], ['docs/api/a.md', 'docs/b.md', 'a[1].md']), [
      'docs/api/a.md',
      'a[1].md',
    ]);
  });

  it('takes out what a glob with ! matches, wherever that glob stands', () => {
    assert.deepEqual(held(['!**/*.test.ts', 'src'], ['src/a.ts', 'src/a.test.ts']), ['src/a.ts']);
    assert.deepEqual(held(['!src'], ['a.ts']), []);
  });

  it('matches upper-case extensions and decomposed accents', () => {
    const paths = ['DATA.JSON', 're\u0301sume\u0301.md'];
    assert.deepEqual(held(['*.{json,csv}', 'résumé.md'], paths), paths);
  });

  it('makes globs for files and folders whose names look like patterns', () => {
    const globs = globsByFolder([{ name: 'x', folder }], [join(folder, 'app/(shop)/[id]'), join(folder, 'a.json')]);
    const paths = ['app/(shop)/[id]/page.tsx', 'a.json'];
    assert.deepEqual(held(globs.get(folder), [...paths, 'app/shop/i/page.tsx', 'app/(shop)/d/page.tsx']), paths);
  });

  it('matches any name by its escaped glob, and survives any glob', async () => {
    const name = fc.string({ unit: fc.constantFrom(...'a.*?[]{}()!+@|^$,"\' é-#'), minLength: 1 });
    const property = fc.property(name, (text) => {
      held([text], ['a']);
      assert.deepEqual(held([escapeGlob(`${text}x`)], [`${text}x`, 'other']), [`${text}x`]);
    });
    await fc.assert(property, { seed: 1, numRuns: 1000 });
  });
});
