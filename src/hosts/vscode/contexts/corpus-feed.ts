import { basename } from 'node:path';
import * as vscode from 'vscode';
import type { Root } from '../../../documents/document.ts';
import type { Corpus } from '../../../retrieval/corpus.ts';
import type { RootSettings } from '../../../workspace/gate/gate.ts';
import { rootOf } from '../../../workspace/paths.ts';
import { secretByName } from '../../../workspace/secrets/secret-files.ts';

/** Git rewrites its own files all the time, and only one of them bears on what is read. */
const GIT_INTERNALS = /\/\.git\/(?!info\/exclude$)/;

/** Collects what happens to files in the editor and on disk, and tells the corpus when asked to. */
export class CorpusFeed implements vscode.Disposable {
  readonly #corpus: Corpus;
  readonly #subscriptions: vscode.Disposable;
  readonly #changed = new Set<string>();
  /** The text that the corpus holds for each unsaved file is that of this document at this version. */
  readonly #unsaved = new Map<string, { document: vscode.TextDocument; version: number }>();
  #settings: string | undefined;
  #hasNewFiles = true;

  /** `onPending` is called whenever there is something to flush. */
  constructor(corpus: Corpus, onPending: () => void) {
    this.#corpus = corpus;
    const changed = (uri: vscode.Uri): void => {
      if (uri.scheme !== 'file' || GIT_INTERNALS.test(uri.path)) return;
      this.#changed.add(uri.fsPath);
      onPending();
    };
    const created = (uri: vscode.Uri): void => {
      this.#hasNewFiles ||= !GIT_INTERNALS.test(uri.path);
      changed(uri);
    };
    const edited = ({ uri }: vscode.TextDocument): void => {
      if (uri.scheme === 'file') onPending();
    };
    const { workspace } = vscode;
    const watcher = workspace.createFileSystemWatcher('**/*');
    this.#subscriptions = vscode.Disposable.from(
      watcher,
      watcher.onDidCreate(created),
      watcher.onDidChange(changed),
      watcher.onDidDelete(changed),
      // The watcher reports these too, but later than a question asked right after them.
      workspace.onDidSaveTextDocument(({ uri }) => changed(uri)),
      workspace.onDidCreateFiles(({ files }) => files.forEach(changed)),
      workspace.onDidDeleteFiles(({ files }) => files.forEach(changed)),
      workspace.onDidRenameFiles(({ files }) =>
        files.flatMap(({ oldUri, newUri }) => [oldUri, newUri]).forEach(changed),
      ),
      workspace.onDidChangeTextDocument(({ document }) => edited(document)),
      workspace.onDidCloseTextDocument(edited),
    );
  }

  /** Calls must not overlap. What a failed call did not deliver, the next one does. */
  async flush(roots: readonly Root[]): Promise<{ readonly hasNewFiles: boolean }> {
    const settings = { roots: roots.map(settingsOf) };
    if (JSON.stringify(settings) !== this.#settings) {
      await this.#corpus.configure(settings);
      this.#settings = JSON.stringify(settings);
    }
    await this.#flushUnsaved(roots);
    const hasNewFiles = this.#hasNewFiles;
    const files = [...this.#changed];
    this.#hasNewFiles = false;
    this.#changed.clear();
    try {
      if (files.length > 0) await this.#corpus.notifyChanged(files);
    } catch (error) {
      for (const file of files) this.#changed.add(file);
      throw error;
    }
    return { hasNewFiles };
  }

  dispose(): void {
    this.#subscriptions.dispose();
  }

  async #flushUnsaved(roots: readonly Root[]): Promise<void> {
    // The gate would refuse an environment file's text; this way it does not even leave the editor.
    const dirty = vscode.workspace.textDocuments.filter(
      ({ isDirty, uri }) =>
        isDirty && uri.scheme === 'file' && rootOf(roots, uri.fsPath) && !secretByName(basename(uri.fsPath)),
    );
    for (const [file, { document }] of this.#unsaved) {
      if (dirty.includes(document)) continue;
      await this.#corpus.setUnsaved(file, undefined);
      this.#unsaved.delete(file);
    }
    for (const document of dirty) {
      const { uri, version } = document;
      if (this.#unsaved.get(uri.fsPath)?.version === version) continue;
      await this.#corpus.setUnsaved(uri.fsPath, document.getText());
      this.#unsaved.set(uri.fsPath, { document, version });
    }
  }
}

function settingsOf(root: Root): RootSettings {
  const files = vscode.workspace.getConfiguration('files', vscode.Uri.file(root.folder));
  const exclude = Object.entries(files.get<Record<string, boolean | { when?: unknown } | null>>('exclude') ?? {});
  return {
    ...root,
    exclude: exclude.filter(([, value]) => value === true).map(([glob]) => glob),
    excludeBeside: exclude.flatMap(([glob, value]) =>
      typeof value === 'object' && typeof value?.when === 'string' ? [{ glob, when: value.when }] : [],
    ),
    encoding: String(files.get('encoding')),
  };
}
