import type { Place } from './places/place.ts';

/** A workspace folder. Names are unique within a workspace. */
export interface Root {
  readonly name: string;
  /** Absolute path on disk. */
  readonly folder: string;
}

/** Lines count from 1, and both ends are included. */
export interface LineRange {
  readonly startLine: number;
  readonly endLine: number;
}

export interface FileName {
  /** Absolute path on disk: the file's identity. */
  readonly file: string;
  /** As cited: relative, with forward slashes, and led by its root's name when there are several roots. */
  readonly path: string;
}

/** A file as text that may be sent: decoded, with `\n` line ends, unsaved edits applied and secrets masked. */
export interface Document extends FileName {
  readonly text: string;
  /** SHA-256 of `text`. */
  readonly hash: string;
  readonly modifiedAt: number;
  readonly unsaved: boolean;
  /** What the ledger should say about the reading, such as "2 secrets masked". */
  readonly notes: readonly string[];
  /** It is one of Groundwork's own exports, which is sent only when the user pins or attaches it. */
  readonly isExport?: true;
  /** A reader extracted the text, so its lines are not those of the file. */
  readonly isExtracted?: true;
}

/** What the user least expects to be left out comes first. */
export const REFUSAL_KINDS = [
  'unreadable',
  'no-text',
  'too-large',
  'secret',
  'generated',
  'outside',
  'link',
  'missing',
  'ignored',
  'binary',
] as const;

export type RefusalKind = (typeof REFUSAL_KINDS)[number];

export interface Refusal extends FileName {
  readonly refused: RefusalKind;
  /** Names the cause for the user: `Ignored by "dist/" in .gitignore, line 3`. */
  readonly reason: string;
}

export type Reading = Document | Refusal;

export function isRefusal<T extends object>(value: T | Refusal): value is Refusal {
  return 'refused' in value;
}

/** A piece of a document. */
export interface Passage extends FileName, Place {
  /** Whole lines as written, unless `pointer` or `partial` is set. */
  readonly text: string;
  /** The text covers only part of its first or last line, or leaves out what is not worth reading. */
  readonly partial?: boolean;
  /** Text from elsewhere in the document that makes this piece readable alone, such as a table's header row or a signature. */
  readonly header?: string;
  /** The qualified names of the definitions that it holds, or is a part of. */
  readonly symbol?: string;
}
