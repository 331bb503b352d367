import assert from 'node:assert/strict';
import * as vscode from 'vscode';
import { EXTENSION_ID, uriOf, writeWorkspaceFiles } from '../support/host.ts';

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

  it('reject a bad call and a refused file, with the cause', async () => {
    await assert.rejects(invoke('search', {}), /query/);
    await assert.rejects(invoke('read_file', { path: '.env' }), /cannot be read/);
  });
});
