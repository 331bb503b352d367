import type { Document, FileName, Reading, Refusal, Root } from '../../documents/document.ts';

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

/** A file's text as `read` would give it, in pieces of whole lines, so that its size does not matter. */
export interface Streamed extends FileName, Pick<Document, 'isExport'> {
  readonly bytes: number;
  /** Known ahead only for a text that was read at once. */
  readonly hash?: string;
  /** Reads the file, again at each call. */
  pieces(): Iterable<string>;
  /** Those of the last reading. */
  notes(): readonly string[];
}

/** A folder as a walk found it. */
export interface FolderMark {
  readonly folder: string;
  /** What differs on disk by now: the ignore rules, which bear on all below it, or just which entries it has. */
  change(): 'rules' | 'entries' | undefined;
}

export interface Visitor {
  /** Whether to walk a folder below the start. */
  enters(folder: string): boolean;
  entered(mark: FolderMark): void;
}

/** The one way from a file to a model. It does blocking reads, so it lives in the index's worker. */
export interface Gate {
  /** Each file under `start`, by default under every root, in a fixed order. A pruned folder is one refusal. */
  walk(start?: string, visitor?: Visitor): Iterable<FileEntry | Refusal>;
  /** Judges one file as the walk would. */
  inspect(file: string): FileEntry | Refusal;
  /** A walked file's text on disk, as `read` would give it, but not cached. Refuses generated files. Only a reader is waited for. */
  readForIndex(entry: FileEntry): string | Refusal | Promise<string | Refusal>;
  /** Why a file is not searched, by its name or its content. */
  whySkipped(file: string): Refusal | undefined;
  /** Text that may be sent. It also reads the generated files, large files and dependencies that the walk skips. */
  read(file: string): Promise<Reading>;
  /** Also reads text of any size. For JSON and YAML, whose values run over many lines, it does so only `asLines`. */
  stream(file: string, options?: { readonly asLines?: boolean }): Promise<Streamed | Refusal>;
  /** While it stays the same, so does the file's text. None for a file that is refused or is being edited. */
  stampOf(file: string): string | undefined;
  /** Why no version of a file may be read or named, if its name is private. The file need not exist. */
  whyPrivate(file: string): Pick<Refusal, 'refused' | 'reason'> | undefined;
  /** A file's content in a commit, as text that may be sent. */
  readVersion(file: string, bytes: Uint8Array): Reading;
  mask(text: string, file?: string): Promise<string>;
  setUnsaved(file: string, text: string | undefined): void;
  /** Drops what is cached about a changed file. Returns the folder to walk again when it was an ignore file. */
  invalidate(file: string): string | undefined;
  /** Deletes all text that readers have extracted. */
  clearExtracted(): void;
}
