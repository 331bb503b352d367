import assert from 'node:assert/strict';
import { join, resolve, sep } from 'node:path';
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

  it('resolves dots within a root, and finds nothing where they lead out of it', () => {
    const found = (roots, paths) => paths.map((path) => fileOf(roots, path));
    const inside = join(api.folder, 'b');
    assert.deepEqual(found([api], ['a/../b', '../api/b', '../api-old/b', '..', join(old.folder, 'b'), 'b\0']), [
      ...[inside, inside],
      ...Array(4).fill(undefined),
    ]);
    assert.deepEqual(found([api, old], ['api/b', 'b', 'api/../api-old/b']), [inside, undefined, undefined]);
  });

  it('resolves any path as the system does, unless that is outside the root', async () => {
    const segment = fc.constantFrom('..', '.', '', 'api', 'api-old', 'code', 'a');
    const property = fc.property(fc.array(segment), (segments) => {
      const meant = resolve(api.folder, segments.join('/'));
      const expected = (meant + sep).startsWith(api.folder + sep) ? meant : undefined;
      assert.equal(fileOf([api], segments.join('/')), expected);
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
