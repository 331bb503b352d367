import type { Document, LineRange, Passage } from '../document.ts';

/** About 100 and 400 tokens, so that a turn's budget holds ten passages or more. */
export const MIN_CHARACTERS = 400;
export const MAX_CHARACTERS = 1600;

/** A name that a document defines. A `label` is a heading or a key: words about what follows, but no symbol. */
export interface Definition {
  readonly name: string;
  readonly kind: 'type' | 'function' | 'value' | 'label';
}

/** Where a passage lies in its document's text. The end is exclusive. */
export interface Piece extends LineRange, Pick<Passage, 'pointer' | 'fragment' | 'partial' | 'header' | 'symbol'> {
  readonly start: number;
  readonly end: number;
  readonly definitions: readonly Definition[];
  /** The qualified name of the definition that it starts inside. */
  readonly scope?: string;
}

export interface Split {
  /** In document order. */
  readonly pieces: readonly Piece[];
  /** Why the document was not split by its structure. */
  readonly note?: string;
}

export function passageOf({ file, path, text }: Document, piece: Piece): Passage {
  const { start, end, definitions: _, scope: __, ...place } = piece;
  return { file, path, ...place, text: text.slice(start, end) };
}
