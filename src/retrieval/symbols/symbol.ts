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
