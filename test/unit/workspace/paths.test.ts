import assert from 'node:assert/strict';
import { join, resolve } from 'node:path';
import * as fc from 'fast-check';
import { fileOf, isInside, nameRoots, pathOf } from '../../../src/workspace/paths.ts';

const api = { name: 'api', folder: resolve('/code/api') };
const old = { name: 'api-old', folder: resolve('/code/api-old') };

describe('paths', () => {
  it('takes neither of the roots api and api-old to be inside the other', () => {
    assert.equal(isInside(api.folder, join(old.folder, 'a.ts')), false);
    assert.equal(pathOf([api, old], join(old.folder, 'src/index.ts')), 'api-old/src/index.ts');
    assert.equal(fileOf([api, old], 'api/src/index.ts'), join(api.folder, 'src/index.ts'));
  });

  it('leads a path with the name of its root only when there are several', () => {
    assert.equal(pathOf([api], join(api.folder, 'src/a.ts')), 'src/a.ts');
    assert.equal(pathOf([api], join(old.folder, 'a.ts')), undefined);
  });

  it('gives a file in nested roots to the inner one', () => {
    const inner = { name: 'web', folder: join(api.folder, 'web') };
    assert.equal(pathOf([api, inner], join(inner.folder, 'a.ts')), 'web/a.ts');
  });

  it('takes a name that only starts with two dots to be inside', () => {
    assert.equal(pathOf([api], join(api.folder, '..data/a')), '..data/a');
  });

  it('finds a file from a path with backslashes, a leading dot or in full', () => {
    const file = join(api.folder, 'src/a.ts');
    for (const path of ['src\\a.ts', './src//a.ts', file]) assert.equal(fileOf([api], path), file);
  });

  it('never resolves a path to a file outside the roots', async () => {
    const segment = fc.constantFrom('..', '.', '', 'api', 'api-old', 'code', 'a', '\\', '\0');
    const property = fc.property(fc.array(segment), fc.constantFrom([api], [api, old]), (segments, roots) => {
      const file = fileOf(roots, segments.join('/'));
      return file === undefined || roots.some(({ folder }) => `${resolve(file)}/`.startsWith(`${folder}/`));
    });
    await fc.assert(property, { seed: 1, numRuns: 2000 });
  });

  it('names roots apart, without taking a name that another has', () => {
    const names = nameRoots(['app', 'app', 'app-2', 'a/b'].map((name) => ({ name, folder: '/' })));
    assert.deepEqual(
      names.map(({ name }) => name),
      ['app', 'app-3', 'app-2', 'a-b'],
    );
  });
});
