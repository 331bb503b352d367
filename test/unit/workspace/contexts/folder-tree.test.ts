import assert from 'node:assert/strict';
import { resolve } from 'node:path';
import { branchesOf, foldersOf } from '../../../../src/workspace/contexts/folder-tree.ts';

describe('the tree of a listing', () => {
  const paths = ['b10.md', 'b9.md', 'src/main/java/A.java', 'src/main/java/web/B.java'];
  const files = paths.map((path) => ({ path, file: resolve('/code', path), bytes: 10 }));

  it('has folders first, chains of them joined, and numbers in order', () => {
    const [java, ...rest] = branchesOf(files);
    assert.deepEqual([java.name, java.file, java.bytes], ['src/main/java', resolve('/code/src/main/java'), 20]);
    assert.deepEqual(
      rest.map(({ name }) => name),
      ['b9.md', 'b10.md'],
    );
    assert.deepEqual(
      branchesOf(java.files).map(({ name }) => name),
      ['web', 'A.java'],
    );
  });

  it('lists each folder once, before those inside it', () => {
    const folders = ['src', 'src/main', 'src/main/java', 'src/main/java/web'];
    assert.deepEqual(
      foldersOf(files),
      folders.map((path) => resolve('/code', path)),
    );
  });
});
