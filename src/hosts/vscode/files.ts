import * as vscode from 'vscode';
import type { FileChange, HostFiles, UnsavedFile } from '../../app/host.ts';
import { fileSettingsOf } from '../../app/shared-settings.ts';
import { Emitter } from '../../base/events.ts';
import type { Root } from '../../documents/document.ts';

export function createHostFiles(subscriptions: vscode.Disposable[]): HostFiles {
  const renamed = new Emitter<{ from: string; to: string }>();
  const stale = new Emitter();
  // A document's version starts again at 1 each time that it is opened.
  let closings = 0;
  subscriptions.push(
    vscode.workspace.onDidRenameFiles(({ files }) => {
      for (const { oldUri, newUri } of files) renamed.fire({ from: oldUri.fsPath, to: newUri.fsPath });
    }),
    vscode.workspace.onDidCloseTextDocument(() => closings++),
    vscode.workspace.onDidSaveTextDocument(() => stale.fire()),
    vscode.window.onDidChangeWindowState(({ focused }) => focused && stale.fire()),
  );

  const unsaved = (): UnsavedFile[] =>
    vscode.workspace.textDocuments
      .filter(({ isDirty, uri }) => isDirty && uri.scheme === 'file')
      .map((document) => ({
        file: document.uri.fsPath,
        version: `${closings}.${document.version}`,
        text: () => document.getText(),
      }));

  return { settings, watch, unsaved, onRename: renamed.event, onStale: stale.event };
}

function watch(listener: (change: FileChange) => void): vscode.Disposable {
  const tell = (kind: FileChange['kind'], ...uris: readonly vscode.Uri[]): void => {
    for (const uri of uris) if (uri.scheme === 'file') listener({ file: uri.fsPath, kind });
  };
  const { workspace } = vscode;
  const watcher = workspace.createFileSystemWatcher('**/*');
  return vscode.Disposable.from(
    watcher,
    watcher.onDidCreate((uri) => tell('created', uri)),
    watcher.onDidChange((uri) => tell('changed', uri)),
    watcher.onDidDelete((uri) => tell('changed', uri)),
    // The watcher reports these too, but later than a question asked right after them.
    workspace.onDidSaveTextDocument(({ uri }) => tell('changed', uri)),
    workspace.onDidCreateFiles(({ files }) => tell('changed', ...files)),
    workspace.onDidDeleteFiles(({ files }) => tell('changed', ...files)),
    workspace.onDidRenameFiles(({ files }) =>
      tell('changed', ...files.flatMap(({ oldUri, newUri }) => [oldUri, newUri])),
    ),
    workspace.onDidChangeTextDocument(({ document }) => tell('typed', document.uri)),
    workspace.onDidCloseTextDocument(({ uri }) => tell('typed', uri)),
  );
}

function settings({ folder }: Root): ReturnType<HostFiles['settings']> {
  const files = vscode.workspace.getConfiguration('files', vscode.Uri.file(folder));
  return fileSettingsOf(files.get('exclude'), files.get('encoding'));
}
