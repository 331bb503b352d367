import type { Event } from '../base/events.ts';
import type { LineRange, Root } from '../documents/document.ts';
import type { Context, Pin } from './contexts/context.ts';

/** An error or warning that the editor shows. */
export interface Problem {
  readonly file: string;
  readonly line: number;
  readonly severity: 'error' | 'warning';
  readonly message: string;
}

/** Where the user is looking. It names places only: their text comes through the gate. */
export interface EditorState {
  readonly activeFile?: string;
  readonly selection?: LineRange & { readonly file: string };
  readonly openFiles: readonly string[];
  /** The errors of the active file. */
  readonly problems: readonly Problem[];
}

/** What the editor's language extensions know. They name places only: the text comes through the gate. */
export interface LanguageServers {
  /** The lines that refer to the name on a line. None, when no server knows the language. */
  references(file: string, line: number, name: string): Promise<readonly { file: string; line: number }[]>;
}

/** The user's own pins in the open folders. */
export interface Pins {
  list(): readonly Pin[];
  /** Replaces a pin of the same file and range. The range counts in `text`, by default the file's at this moment. */
  add(pin: Pin, text?: string): void;
  /** Without a range, removes every pin of the file. */
  remove(file: string, range?: LineRange): void;
  /** Removes just this pin of `list()`, and leaves the file's others. */
  removeOne(pin: Pin): void;
  /** Follows a file or folder to its new path. */
  move(from: string, to: string): void;
  readonly onChange: Event<void>;
}

/** The open folders. */
export interface Workspace {
  roots(): readonly Root[];
  /** Named contexts in the team files' order, then one context for each root. */
  contexts(): readonly Context[];
  /** The team files' additions to the instructions; empty in Restricted Mode. */
  instructions(): string;
  /** What the user must be told with every answer: that a team file is broken, and what is used in its place. */
  notices(): readonly string[];
  readonly pins: Pins;
  /** Every current error and warning, in any file. `undefined` outside an editor, where none can be known. */
  problems(): readonly Problem[] | undefined;
  /** Absent outside an editor. */
  readonly languageServers?: LanguageServers;
  isTrusted(): boolean;
  /** Resolves once the corpus has been told of the current roots, settings and unsaved edits. */
  sync(): Promise<void>;
  /** Roots, contexts, instructions or pins changed. */
  readonly onChange: Event<void>;
}
