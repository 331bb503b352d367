/**
 * For tests inside the extension host. Each test file has a window of its own, with a new profile and one empty
 * workspace folder, so it need not tidy up for other files.
 */
import { join } from 'node:path';
import * as vscode from 'vscode';
import { type Files, writeFiles } from './files.ts';

export const EXTENSION_ID = 'groundwork.groundwork';

const workspaceFolder = vscode.workspace.workspaceFolders[0].uri.fsPath;

/** Activates the extension if need be, and gives its API. */
export async function groundwork() {
  return vscode.extensions.getExtension(EXTENSION_ID).activate();
}

export function uriOf(path: string): vscode.Uri {
  return vscode.Uri.file(join(workspaceFolder, path));
}

/** Writes straight to disk as another program would, so the editor's watcher reports it a moment later. */
export function writeWorkspaceFiles(files: Files): void {
  writeFiles(workspaceFolder, files);
}

/** Takes whole names, such as `groundwork.model`; `undefined` restores the default. Resolves once they apply. */
export async function changeSettings(settings: Readonly<Record<string, unknown>>): Promise<void> {
  for (const [name, value] of Object.entries(settings)) {
    await vscode.workspace.getConfiguration().update(name, value, vscode.ConfigurationTarget.Global);
  }
}
