import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { execute } from '../../scripts/installs.mjs';
import { makeFolder } from './files.ts';
import { startModelServer } from './model-server.ts';

/** Installs the package as `npm install --global` does, but in a new folder. Returns that folder. */
export async function installGlobally(...words) {
  const prefix = makeFolder();
  await execute('npm', ['install', '--global', '--prefix', prefix, '--no-audit', ...words], { cwd: makeFolder() });
  return prefix;
}

/** Has the command under `prefix` run a turn, which takes both workers, the stores and a model's SDK. */
export async function assertAnswers(prefix, path = process.env.PATH) {
  assert.ok(
    !readdirSync(join(prefix, 'lib/node_modules/groundwork')).includes('node_modules'),
    'It installs libraries.',
  );
  const server = await startModelServer();
  server.reply({ text: 'On 3 March [policy.md:1].' });
  const words = ['ask', '--base-url', server.baseUrl, '--model', 'test-model', 'When does it renew?'];
  const options = {
    cwd: makeFolder({ 'policy.md': 'It renews on 3 March.' }),
    env: { PATH: path, GROUNDWORK_HOME: makeFolder() },
  };
  const { stdout, stderr } = await execute(join(prefix, 'bin/groundwork'), words, options).finally(server.close);
  assert.match(stdout, /^On 3 March \[policy\.md:1\]\.\n\n✓ /);
  assert.doesNotMatch(stderr, /warning/i);
}
