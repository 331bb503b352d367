import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { TEAM_FILE } from '../../src/workspace/contexts/team-file.ts';
import { type Editor, launchEditor } from '../support/editor.ts';
import { makeFolder } from '../support/files.ts';
import { until } from '../support/until.ts';

describe('contexts and pins in the editor', function () {
  // Each test carries on from the one before.
  this.bail(true);
  const folder = makeFolder({
    'policy.json': '{ "renews": "3 March" }\n',
    'notes.md': '# Notes\n\nCall the broker.\n',
    'docs/claims.md': '# Claims\n\nReport a claim within 30 days.\n',
    'src/rates.ts': 'export const rate = 0.12;\n'.repeat(6000),
    '.env': 'TOKEN=walrus\n',
    '.gitignore': 'dist/\n',
    'dist/app.js': '',
    [TEAM_FILE]: '{\n  // Ours.\n  "contexts": []\n}\n',
  });
  let editor: Editor;

  const teamFile = () => readFileSync(join(folder, TEAM_FILE), 'utf8');
  const row = (text) => editor.treeRow('Contexts', text);
  const hasBadge = async (name) => {
    const label = (await editor.explorerRow(name)).locator('.monaco-icon-label');
    return /Pinned to Groundwork/.test(await label.getAttribute('aria-label'));
  };

  before(async () => {
    // Revealing a file that was slow to open would undo a selection made meanwhile.
    editor = await launchEditor({ folder, settings: { 'explorer.autoReveal': false } });
  });
  after(() => editor?.close());

  it("pins the Explorer's selection with badges, and says why .env is left out", async () => {
    await (await editor.explorerRow('policy.json')).click();
    await editor.page.locator('.view-line', { hasText: 'renews' }).waitFor();
    for (const name of ['notes.md', '.env'])
      await (await editor.explorerRow(name)).click({ modifiers: ['ControlOrMeta'] });
    await editor.contextMenu(await editor.explorerRow('notes.md'), 'Pin to Groundwork');
    await editor.notification('.env was not pinned. An environment file').waitFor();
    await until(async () => (await hasBadge('policy.json')) && (await hasBadge('notes.md')));
    assert.equal(await hasBadge('.env'), false);
    await editor.screenshot('contexts-badges');
  });

  it("unpins from the editor's tab, and keeps the other pin through a rename", async () => {
    await editor.contextMenu(editor.page.locator('.tab', { hasText: 'policy.json' }), 'Unpin from Groundwork');
    await until(async () => !(await hasBadge('policy.json')));
    await editor.contextMenu(await editor.explorerRow('notes.md'), 'Rename...');
    await editor.page.locator('.explorer-folders-view input').fill('todo.md');
    await editor.page.keyboard.press('Enter');
    await until(() => hasBadge('todo.md'));
  });

  it('makes an active context from a folder and adds to it, keeping the comments of the team file', async () => {
    await editor.contextMenu(await editor.explorerRow('docs'), 'New Groundwork Context…');
    await editor.answer('Insurance');
    await row(/Insurance.*whole/)
      .getByRole('checkbox', { checked: true })
      .waitFor();
    await editor.contextMenu(await editor.explorerRow('policy.json'), 'Add to Groundwork Context…');
    await editor.pick('Insurance');
    await until(() => /Ours\..*"docs\/\*\*",\s+"policy\.json"/s.test(teamFile()));
  });

  it('shows pins, sizes and skipped files again after a reload', async () => {
    await editor.reload();
    await editor.openSidebar();
    await row('todo.md').waitFor();
    await row(/~[\d.]+k tokens · searched/).waitFor();
    await editor.screenshot('contexts-tree');
    await editor.runCommand('Groundwork: Show Skipped Files');
    await editor.pick('Ignored by "dist/" in .gitignore, line 1');
    await editor.page.locator('.explorer-folders-view .monaco-list-row.selected', { hasText: 'dist' }).waitFor();
    await until(() => hasBadge('todo.md'));
  });

  it('turns a context off by its checkbox, and removes one from its menu', async () => {
    await editor.openSidebar();
    await row('searched').getByRole('checkbox', { checked: true }).click();
    await row('searched').getByRole('checkbox', { checked: false }).waitFor();
    await editor.contextMenu(row('Insurance'), 'Remove Context');
    await editor.page.getByRole('button', { name: 'Remove', exact: true }).click();
    await row('Insurance').waitFor({ state: 'detached' });
    assert.match(teamFile(), /Ours\.\s+"contexts": \[\s*\]/);
  });
});
