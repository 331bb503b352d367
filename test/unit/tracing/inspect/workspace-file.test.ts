import assert from 'node:assert/strict';
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { workspaceFile } from '../../../../src/tracing/inspect/workspace-file.ts';
import { makeFolder } from '../../../support/files.ts';

describe('a link in a trace', () => {
  const top = makeFolder({ 'api/docs/a.md': '', 'web/b.md': '', 'api-old/c.md': '' });
  const folders = [join(top, 'api'), join(top, 'web')];

  it('leads to a file of any open folder, by absolute or relative path', () => {
    assert.equal(workspaceFile(folders, join(top, 'api/docs/a.md')), join(top, 'api/docs/a.md'));
    assert.equal(workspaceFile(folders, 'b.md'), join(top, 'web/b.md'));
  });

  it('leads nowhere else', () => {
    symlinkSync(join(top, 'api-old'), join(top, 'api/out'), 'junction');
    for (const claimed of [
      join(top, 'api-old/c.md'),
      '../api-old/c.md',
      'out/c.md',
      'docs',
      'missing.md',
      'a\0b',
      'command:x',
      '',
    ]) {
      assert.equal(workspaceFile(folders, claimed), undefined, claimed);
    }
  });
});
