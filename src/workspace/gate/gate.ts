import type { FileName, Reading, Refusal, Root } from '../../documents/document.ts';

export interface RootSettings extends Root {
  /** The enabled globs of `files.exclude`. */
  readonly exclude: readonly string[];
  /** Those of its globs that hide a file only beside another, such as `$(basename).ts`. */
  readonly excludeBeside?: readonly { readonly glob: string; readonly when: string }[];
  /** `files.encoding`, by the editor's name for it. */
  readonly encoding?: string;
}

export interface GateSettings {
  readonly roots: readonly RootSettings[];
}

/** A file that may be indexed, as far as its name and size tell. */
export interface FileEntry extends FileName {
  readonly bytes: number;
  readonly modifiedAt: number;
}

/** The one way from a file to a model. It does blocking reads, so it lives in the index's worker. */
export interface Gate {
  /** Each file under `start`, by default under every root, in a fixed order. A pruned folder is one refusal. */
  walk(start?: string): Iterable<FileEntry | Refusal>;
  /** Judges one file as the walk would. */
  inspect(file: string): FileEntry | Refusal;
  /** A walked file's text on disk, with its secrets unmasked: for the local index only. Refuses generated files. */
  readForIndex(entry: FileEntry): string | Refusal;
  /** Text that may be sent. It also reads generated and large files that the walk skips, as they can be pinned. */
  read(file: string): Promise<Reading>;
  mask(text: string): Promise<string>;
  setUnsaved(file: string, text: string | undefined): void;
  /** Drops what is cached about a changed file. Returns the folder to walk again when it was an ignore file. */
  invalidate(file: string): string | undefined;
}
