import assert from 'node:assert/strict';
import { join } from 'node:path';
import { execute } from '../../../../scripts/installs.mjs';
import { ROOT } from '../../../../scripts/paths.mjs';
import { makeFolder } from '../../../support/files.ts';
import { assertAnswers, installGlobally } from '../../../support/installed.ts';

const NEEDED =
  /^(package\.json|README\.md|LICENSE|dist\/(THIRD-PARTY-NOTICES\.txt|(cli|workers)\/.*\.cjs|extension\.cjs))$/;

describe('the npm package', () => {
  it('holds only what it needs, installs with no download, and answers outside the checkout', async function () {
    this.timeout(180_000);
    const folder = makeFolder();
    const { stdout } = await execute('npm', ['pack', '--json', '--pack-destination', folder], { cwd: ROOT });
    const [{ filename, files }] = JSON.parse(stdout);
    assert.deepEqual(
      files.map(({ path }) => path).filter((path) => !NEEDED.test(path)),
      [],
    );
    await assertAnswers(await installGlobally('--offline', join(folder, filename)));
  });
});
