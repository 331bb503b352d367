import * as vscode from 'vscode';
import { foldersOf } from '../../../workspace/contexts/folder-tree.ts';
import { pathOf } from '../../../workspace/paths.ts';
import type { Parts } from './parts.ts';

/** A quick pick stays quick with this many. In a larger workspace, the Explorer's menu reaches the rest. */
const MAX_LISTED_FILES = 10_000;

/** Asks for the folders and files of a context. The system's own dialog cannot offer both at once on Windows or Linux. */
export async function pickMembers({ workspace, corpus }: Parts): Promise<string[]> {
  async function listChoices(): Promise<(vscode.QuickPickItem & { readonly file: string })[]> {
    await workspace.sync();
    await corpus.whenIndexed();
    const contexts = workspace.contexts().filter(({ kind }) => kind === 'folder');
    const { files } = await corpus.list({ contexts, limit: MAX_LISTED_FILES });
    const roots = workspace.roots();
    const choice = (file: string, icon: string): vscode.QuickPickItem & { file: string } => ({
      file,
      label: pathOf(roots, file) ?? file,
      iconPath: new vscode.ThemeIcon(icon),
    });
    return [
      ...foldersOf(files).map((folder) => choice(folder, 'folder')),
      ...files.map(({ file }) => choice(file, 'file')),
    ];
  }

  const picked = await vscode.window.showQuickPick(listChoices(), {
    title: 'Groundwork Context',
    placeHolder: 'Choose the folders and files that it holds',
    canPickMany: true,
  });
  return picked?.map(({ file }) => file) ?? [];
}
