import { basename } from 'node:path';
import type { Disposable } from '../base/events.ts';
import type { Root } from '../documents/document.ts';
import type { Corpus } from '../retrieval/corpus.ts';
import { rootOf } from '../workspace/paths.ts';
import { secretByName } from '../workspace/secrets/secret-files.ts';
import type { HostFiles } from './host.ts';

/** Git rewrites its own files all the time, and only one of them bears on what is read. */
const GIT_INTERNALS = /[/\\]\.git[/\\](?!info[/\\]exclude$)/;

/** Collects what happens to files in the editor and on disk, and tells the corpus when asked to. */
export class CorpusFeed implements Disposable {
  readonly #corpus: Corpus;
  readonly #files: HostFiles | undefined;
  readonly #watcher: Disposable | undefined;
  readonly #changed = new Set<string>();
  /** The version of each unsaved file whose text the corpus holds. */
  readonly #unsaved = new Map<string, string>();
  #settings: string | undefined;
  #hasNewFiles = true;

  /** `onPending` is called whenever there is something to flush. */
  constructor(corpus: Corpus, files: HostFiles | undefined, onPending: () => void) {
    this.#corpus = corpus;
    this.#files = files;
    this.#watcher = files?.watch(({ file, kind }) => {
      if (GIT_INTERNALS.test(file)) return;
      if (kind !== 'typed') this.#changed.add(file);
      if (kind === 'created') this.#hasNewFiles = true;
      onPending();
    });
  }

  /** Calls must not overlap. What a failed call did not deliver, the next one does. */
  async flush(roots: readonly Root[]): Promise<{ readonly hasNewFiles: boolean }> {
    const settings = { roots: roots.map((root) => ({ ...root, exclude: [], ...this.#files?.settings(root) })) };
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
    this.#watcher?.dispose();
  }

  async #flushUnsaved(roots: readonly Root[]): Promise<void> {
    // The gate would refuse an environment file's text; this way it does not even leave the editor.
    const unsaved = (this.#files?.unsaved() ?? []).filter(
      ({ file }) => rootOf(roots, file) && !secretByName(basename(file)),
    );
    for (const file of this.#unsaved.keys()) {
      if (unsaved.some((each) => each.file === file)) continue;
      await this.#corpus.setUnsaved(file, undefined);
      this.#unsaved.delete(file);
    }
    for (const { file, version, text } of unsaved) {
      if (this.#unsaved.get(file) === version) continue;
      await this.#corpus.setUnsaved(file, text());
      this.#unsaved.set(file, version);
    }
  }
}
