import type { FileName, LineRange } from '../../documents/document.ts';
import type { Definition } from '../../documents/passages/piece.ts';
import type { SearchScope } from '../corpus.ts';

export interface SymbolRequest extends SearchScope {
  readonly name: string;
  readonly limit: number;
}

/** A definition in a file as it is now. Its range is all of it, with the comments and decorators above it. */
export interface Defined extends FileName, LineRange, Definition {
  /** Led by the names of what holds it: `Flask.ensure_sync`. */
  readonly qualified: string;
  /** The line of its name. */
  readonly line: number;
  /** On one line, and cut if it is long. */
  readonly signature: string;
}

export interface Definitions {
  /** The project's own before those of its tests and examples, then types, functions and values, then by path. */
  readonly definitions: readonly Defined[];
  readonly total: number;
}

export interface FileLine {
  readonly file: string;
  readonly line: number;
}

export interface OccurrenceRequest extends SymbolRequest {
  readonly offset: number;
  /** Where a language server says that the symbol is used. */
  readonly references?: readonly FileLine[];
}

/** One line of a document, or with `partial` a piece of a long one. */
export interface ShownLine extends FileName {
  readonly line: number;
  readonly text: string;
  readonly partial?: boolean;
}

export interface Occurrence extends ShownLine {
  readonly defines?: Defined;
  /** The qualified name of the definition that a use lies in. */
  readonly within?: string;
  /** It is among the request's `references`. */
  readonly isResolved?: boolean;
}

export interface Occurrences {
  /** One page of the definitions and then the uses. */
  readonly lines: readonly Occurrence[];
  readonly definitionCount: number;
  readonly useCount: number;
  /** The files that hold a use. */
  readonly fileCount: number;
  /** Files of code that are not searched, being generated or very large. */
  readonly skippedCount: number;
  /** Time ran out, or the walk has not ended. */
  readonly isPartial: boolean;
}

/** A definition or a heading. */
export interface OutlineEntry extends ShownLine {
  readonly depth: number;
  readonly endLine: number;
}
