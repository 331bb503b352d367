import type { Document } from '../../documents/document.ts';
import { type Source, wholeSource } from '../source.ts';

/** A document, with the shape that stands for it when it is a data file and does not fit. */
export interface Shaped extends Document {
  readonly shape?: string;
  /** The file is too large to handle whole, so there is only its shape, and the text is empty. */
  readonly isUnread?: true;
}

const ADVICE = 'This file is too large to send. Below is its shape. Counts and sums need a query of all its rows.';

export function shapeSource(document: Shaped): Source | undefined {
  if (document.shape === undefined) return undefined;
  const notes = [...document.notes, 'The outline is its shape: tables, columns, types and a few values'];
  return { ...wholeSource(document), form: 'outline', header: ADVICE, text: document.shape, notes };
}

/** The most that can be sent of a document: its text, or the shape of one that was not read. */
export function fullSource(document: Shaped): Source {
  return (document.isUnread && shapeSource(document)) || wholeSource(document);
}
