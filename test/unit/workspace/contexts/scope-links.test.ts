import assert from 'node:assert/strict';
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { folderContext } from '../../../../src/workspace/contexts/membership.ts';
import { scopeOf } from '../../../../src/workspace/contexts/scope.ts';
import { makeFolder } from '../../../support/files.ts';

describe('a link in the scope of a turn', () => {
  const folder = makeFolder({ 'notes/rules.md': '', 'other.md': '' });
  const at = (path) => join(folder, path);
  symlinkSync('notes/rules.md', at('link.md'));
  symlinkSync('notes', at('shared'));
  const NAMES = ['notes/rules.md', 'link.md', 'shared/rules.md'];

  function scopeWith({ excluded = [], pinned = [], attached = [], globs = ['**'] }) {
    const workspace = {
      roots: () => [{ name: 'app', folder }],
      contexts: () => [{ ...folderContext(folder, 'app', 0), members: [{ folder, globs }] }],
      pins: { list: () => pinned.map((path) => ({ file: at(path) })) },
    };
    const attachments = attached.map((path) => ({ kind: 'file', file: at(path) }));
    const scope = scopeOf(workspace, { contexts: {}, excluded: excluded.map(at) }, attachments);
    return { ...scope, allowed: [...NAMES, 'other.md'].filter((path) => scope.allows(at(path))) };
  }

  for (const name of NAMES) {
    it(`is out under every name, for search and pins too, when ${name} is taken out`, () => {
      const { allowed, excluded } = scopeWith({ excluded: [name], pinned: ['link.md'] });
      assert.deepEqual(allowed, ['other.md']);
      assert.ok(excluded.includes(at('notes/rules.md')) && excluded.includes(at('link.md')));
    });
  }

  it('comes back when it is attached under any name', () => {
    assert.deepEqual(scopeWith({ excluded: ['notes/rules.md'], attached: ['link.md'] }).allowed, [
      ...NAMES,
      'other.md',
    ]);
  });

  it('does not open a file that the context leaves out, unless the user pinned it', () => {
    const globs = ['**', '!notes'];
    assert.deepEqual(scopeWith({ globs }).allowed, ['other.md']);
    assert.deepEqual(scopeWith({ globs, pinned: ['link.md'] }).allowed, ['link.md', 'other.md']);
  });
});
