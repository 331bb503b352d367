import assert from 'node:assert/strict';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { freshCommand } from '../support/cli.ts';
import { launchEditor } from '../support/editor.ts';
import { makeFolder } from '../support/files.ts';
import { until } from '../support/until.ts';

describe("the command, in the editor's terminal", () => {
  const folder = makeFolder({ 'docs/policy.md': 'It renews on 3 March.', 'drafts/policy.md': 'It renews in May.' });
  let editor;
  before(async () => {
    editor = await launchEditor({ folder, settings: { 'files.exclude': { drafts: true } } });
  });
  after(() => editor?.close());

  async function jsonOf(words) {
    const file = join(makeFolder(), 'out.json');
    await editor.page.locator('.terminal-wrapper.active').click();
    await editor.page.keyboard.type(
      `(cd docs && '${process.execPath}' '${freshCommand()}' ${words} --json >'${file}')\n`,
    );
    return until(() => JSON.parse(readFileSync(file, 'utf8')), `the result of ${words}`);
  }

  it("follows the editor's settings from a subfolder, and its turn appears in the sidebar", async () => {
    const shared = join(editor.dataFolder, 'User/globalStorage/groundwork.groundwork/settings.json');
    // Nothing else has activated the extension.
    await editor.runCommand('Terminal: Create New Terminal');
    await until(() => existsSync(shared), 'the extension to activate');
    const turn = await jsonOf('ask When does it renew');
    assert.deepEqual(
      turn.citations.map(({ text }) => text),
      ['[docs/policy.md:1]'],
    );
    const chat = await editor.openChat();
    await chat.getByText('When does it renew').first().waitFor();
    await editor.treeRow('Traces', 'When does it renew').waitFor();
    await editor.screenshot('terminal');

    editor.writeSettings({ 'groundwork.traces.recording': 'off' });
    await until(() => readFileSync(shared, 'utf8').includes('"off"'));
    await jsonOf('ask And the price');
    assert.deepEqual(
      (await jsonOf('traces list')).map(({ traceId }) => traceId),
      [turn.traceId],
    );
  });
});
