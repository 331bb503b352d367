import assert from 'node:assert/strict';
import { createHook } from 'node:async_hooks';
import { readFileSync } from 'node:fs';
import { DatabaseSync } from 'node:sqlite';
import { mock } from 'node:test';
import * as vscode from 'vscode';
import { EXTENSION_ID, groundwork, uriOf, writeWorkspaceFiles } from '../support/host.ts';
import { loadedFiles } from '../support/loaded-code.ts';
import { until } from '../support/until.ts';

/** Text that occurs in each heavy package, and nowhere in our own code. */
const HEAVY_PACKAGES = {
  'the model SDKs': 'X-Stainless-Lang',
  'the OpenTelemetry SDK': 'RECORD_AND_SAMPLED',
  'the code pages': 'shiftjis',
  'the Markdown parser': 'html_inline',
  'the price library': 'price_comments',
};

const loadedPackages = () => {
  const code = loadedFiles().map((file) => readFileSync(file, 'utf8'));
  return Object.keys(HEAVY_PACKAGES).filter((name) => code.some((text) => text.includes(HEAVY_PACKAGES[name])));
};

describe('activation', () => {
  const extension = vscode.extensions.getExtension(EXTENSION_ID);

  it('does not happen on start-up in a folder with no team file, or when files are opened', async () => {
    writeWorkspaceFiles({ 'notes.md': 'The policy renews in March.' });
    await vscode.window.showTextDocument(uriOf('notes.md'));
    // This built-in extension activates when start-up has finished, which is the latest that any does by itself.
    await until(() => vscode.extensions.getExtension('vscode.merge-conflict').isActive, 'start-up to finish');
    assert.equal(extension.isActive, false);
    assert.deepEqual(loadedFiles(), []);
  });

  it('starts no worker, opens no database and loads no SDK, until a question does', async () => {
    let workers = 0;
    const hook = createHook({ init: (_id, type) => (workers += type === 'WORKER' ? 1 : 0) }).enable();
    const statements = mock.method(DatabaseSync.prototype, 'exec');
    try {
      const api = await groundwork();
      // A round trip to the window lets whatever activation set going begin.
      await vscode.commands.getCommands();
      assert.deepEqual([workers, statements.mock.callCount(), loadedPackages()], [0, 0, []]);

      await api.ask('When does the policy renew?');
      assert.ok(workers > 0 && statements.mock.callCount() > 0);
      assert.deepEqual(loadedPackages(), ['the OpenTelemetry SDK', 'the Markdown parser']);
    } finally {
      hook.disable();
      statements.mock.restore();
    }
  });

  it('registers exactly the commands that the manifest declares', async () => {
    await groundwork();
    const { commands, views } = extension.packageJSON.contributes;
    // The editor adds commands of its own for each view, such as `groundwork.chat.focus`.
    const isOurs = (id) =>
      id.startsWith('groundwork.') && !views.groundwork.some((view) => id.startsWith(`${view.id}.`));
    const registered = (await vscode.commands.getCommands()).filter(isOurs);
    assert.deepEqual(registered.sort(), commands.map(({ command }) => command).sort());
  });
});
