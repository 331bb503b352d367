import assert from 'node:assert/strict';
import { renameSync } from 'node:fs';
import * as vscode from 'vscode';
import { TEAM_FILE } from '../../src/workspace/contexts/team-file.ts';
import { changeSettings, groundwork, uriOf, writeWorkspaceFiles } from '../support/host.ts';
import { until } from '../support/until.ts';

const run = (command, ...parameters) => vscode.commands.executeCommand(`groundwork.${command}`, ...parameters);
const writeTeamFile = (json) => writeWorkspaceFiles({ [TEAM_FILE]: JSON.stringify(json) });

async function search(query) {
  return (await (await groundwork()).search(query)).map(({ uri }) =>
    vscode.workspace.asRelativePath(vscode.Uri.parse(uri)),
  );
}

/** The files that a question about nothing sends. With the folder's context off, those are the pins. */
async function sent() {
  const { ledger } = await (await groundwork()).ask('xyzzy');
  const rows = ledger.filter(({ outcome }) => outcome !== 'omitted');
  return rows.map(({ uri }) => vscode.workspace.asRelativePath(vscode.Uri.parse(uri))).sort();
}

async function insertAtTop(path, text) {
  const edit = new vscode.WorkspaceEdit();
  edit.insert(uriOf(path), new vscode.Position(0, 0), text);
  await vscode.window.showTextDocument(uriOf(path));
  assert.ok(await vscode.workspace.applyEdit(edit));
}

async function rename(from, to) {
  const edit = new vscode.WorkspaceEdit();
  edit.renameFile(uriOf(from), uriOf(to));
  assert.ok(await vscode.workspace.applyEdit(edit));
}

const revert = () => vscode.commands.executeCommand('workbench.action.revertAndCloseActiveEditor');

describe('contexts in the extension host', () => {
  before(() => {
    writeWorkspaceFiles({
      'docs/a.md': 'Aardvarks dig.\n',
      'docs/b.md': 'Badgers nap.\n',
      'c.md': 'Camels walk.\n',
      'lines.md': 'one\ntwo\nthree\nfour\n',
      '.env': 'TOKEN=walrus\n',
      '.gitignore': 'out/\n',
      'out/d.md': 'Dingoes howl.\n',
    });
  });

  describe('the workspace', () => {
    it('is searched with no set-up, less what is ignored or secret', async () => {
      assert.deepEqual(await search('aardvarks dingoes walrus'), ['docs/a.md']);
    });

    it('is searched as edited at once, and as saved after a revert', async () => {
      await insertAtTop('c.md', 'Quokkas smile.\n');
      assert.deepEqual(await search('quokkas'), ['c.md']);
      await revert();
      assert.deepEqual(await search('quokkas'), []);
    });

    it('finds at once what another program wrote, while it is small', async () => {
      writeWorkspaceFiles({ 'f.md': 'Ferrets hide.\n' });
      assert.deepEqual(await search('ferrets'), ['f.md']);
    });

    it('follows what other programs write, ignore files included', async () => {
      // A small workspace is walked for every search, so only a larger one shows that the watcher works.
      writeWorkspaceFiles(Object.fromEntries(Array.from({ length: 500 }, (_, n) => [`images/${n}.png`, ''])));
      await search('emus');
      writeWorkspaceFiles({ 'e.md': 'Emus run.\n' });
      await until(async () => (await search('emus')).includes('e.md'));
      writeWorkspaceFiles({ '.gitignore': 'e.md\n' });
      await until(async () => (await search('emus dingoes')).join() === 'out/d.md');
    });

    it('follows files.exclude', async () => {
      await changeSettings({ 'files.exclude': { '**/b.md': true, 'c.md': false } });
      assert.deepEqual(await search('badgers camels'), ['c.md']);
      await changeSettings({ 'files.exclude': undefined });
    });
  });

  describe('the team file', () => {
    const problems = () =>
      vscode.languages.getDiagnostics(uriOf(TEAM_FILE)).filter(({ source }) => source === 'Groundwork');

    it('decides what is searched, and keeps its last good definitions while it is broken', async () => {
      writeTeamFile({ folder: { active: false }, contexts: [{ name: 'Docs', globs: ['docs'], active: true }] });
      assert.deepEqual(await search('aardvarks camels'), ['docs/a.md']);
      writeWorkspaceFiles({ [TEAM_FILE]: '{\n  "contexts": 5\n}' });
      assert.deepEqual(await search('aardvarks camels'), ['docs/a.md']);
      assert.deepEqual(
        problems().map(({ range }) => range.start.line),
        [1],
      );
    });

    it('follows a folder renamed in the editor, and warns of a glob for as long as it matches nothing', async () => {
      writeWorkspaceFiles({ 'old/g.md': 'Geckos climb.\n' });
      writeTeamFile({ folder: { active: false }, contexts: [{ name: 'G', globs: ['old', 'nwe/*.md'], active: true }] });
      await search('geckos');
      await rename('old', 'new');
      assert.deepEqual(await search('geckos'), ['new/g.md']);
      const warnings = () => problems().map(({ message, severity }) => `${severity} ${message}`);
      await until(() => warnings().join() === '1 "nwe/*.md" matches no file that can be searched.');
      writeWorkspaceFiles({ 'nwe/h.md': 'Herons wade.\n' });
      await until(() => warnings().length === 0);
    });

    it("sends an active context's pins, but none outside the workspace", async () => {
      writeTeamFile({
        folder: { active: false },
        contexts: [{ name: 'P', globs: [], pins: ['c.md', '../c.md'], active: true }],
      });
      assert.deepEqual(await sent(), ['c.md']);
      assert.match(problems()[0].message, /"\.\.\/c\.md" is left out/);
    });
  });

  describe('pins', () => {
    before(() => writeTeamFile({ folder: { active: false } }));

    it('take a selection of files, and leave out those that are refused', async () => {
      const selection = ['docs/a.md', '.env', 'e.md', 'docs', 'docs/b.md'].map(uriOf);
      await run('pin', selection[0], selection);
      assert.deepEqual(await sent(), ['docs/a.md', 'docs/b.md']);
    });

    it('follow a folder renamed in the editor, and a file renamed by another program', async () => {
      await rename('docs', 'guide');
      assert.deepEqual(await sent(), ['guide/a.md', 'guide/b.md']);
      renameSync(uriOf('guide/b.md').fsPath, uriOf('z.md').fsPath);
      await until(async () => (await sent()).join() === 'guide/a.md,z.md');
    });

    it("are removed by Uri, or as the active editor's file", async () => {
      await run('unpin', uriOf('z.md'));
      await vscode.window.showTextDocument(uriOf('guide/a.md'));
      await run('unpin');
      assert.deepEqual(await sent(), []);
    });

    it('keep a selection on its lines when text is typed above it', async () => {
      await vscode.window.showTextDocument(uriOf('lines.md'), { selection: new vscode.Range(1, 0, 3, 0) });
      await run('pinSelection');
      await insertAtTop('lines.md', 'zero\n');
      const api = await groundwork();
      const trace = JSON.stringify(await api.getTrace((await api.ask('xyzzy')).traceId));
      assert.match(trace, /startLine\\":3,\\"endLine\\":4/);
      await revert();
    });
  });
});
