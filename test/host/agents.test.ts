import assert from 'node:assert/strict';
import * as vscode from 'vscode';
import { EXTENSION_ID, uriOf, writeWorkspaceFiles } from '../support/host.ts';
import { until } from '../support/until.ts';

const TOKEN = `ghp_${'aB3dE5gH7j'.repeat(4).slice(0, 36)}`;

async function invoke(name, input) {
  const { content } = await vscode.lm.invokeTool(`groundwork_${name}`, { input, toolInvocationToken: undefined });
  return content[0].value;
}

describe('the language model tools', () => {
  before(() => writeWorkspaceFiles({ 'policy.md': `It renews on 3 March.\nIts token is ${TOKEN}.\n`, '.env': 'A=1' }));

  it('activate the extension, and search with secrets masked', async () => {
    assert.equal(vscode.extensions.getExtension(EXTENSION_ID).isActive, false);
    const found = await invoke('search', { query: 'renews' });
    assert.ok(found.includes('1|It renews on 3 March.') && !found.includes(TOKEN), found);
  });

  it('check citations against unsaved text', async () => {
    const answer = 'It says "the price is forty pounds" [policy.md:1].';
    assert.match(await invoke('check_citations', { answer }), /^0 of 1 .*misquoted/s);
    const edit = new vscode.WorkspaceEdit();
    edit.insert(uriOf('policy.md'), new vscode.Position(0, 0), 'Now the price is forty pounds.\n');
    await vscode.workspace.applyEdit(edit);
    assert.match(await invoke('check_citations', { answer }), /^1 of 1 /);
  });

  it('parse code, and ask the language extensions which uses are real', async () => {
    // Only the parser knows that a lambda is a function.
    await writeWorkspaceFiles({ 'till.py': 'ring = lambda: 1\nring()\nbell.ring()\nalias()\n' });
    const provider = vscode.languages.registerReferenceProvider(
      { pattern: '**/till.py' },
      {
        provideReferences: (document, position) =>
          document.getText(document.getWordRangeAtPosition(position)) === 'ring'
            ? [1, 3].map((line) => new vscode.Location(document.uri, new vscode.Position(line, 0)))
            : [],
      },
    );
    try {
      let found = '';
      // On a busy machine the first answer can miss its deadline.
      await until(async () => {
        found = await invoke('find_symbol', { name: 'ring' });
        return found.includes('language server confirmed');
      });
      assert.match(found, /Definition of ring.*till\.py:2: ring\(\)\ntill\.py:3: .*by name only\)\ntill\.py:4: alias/s);
    } finally {
      provider.dispose();
    }
  });

  it('reject a bad call and a refused file, with the cause', async () => {
    await assert.rejects(invoke('search', {}), /query/);
    await assert.rejects(invoke('read_file', { path: '.env' }), /cannot be read/);
  });
});
