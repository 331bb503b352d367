import type { IndexedDocument } from './shard.ts';

/**
 * Numbers every passage from 0, document by document. A common word is in a hundred thousand passages, and scoring
 * them through flat arrays is many times faster than through an object for each document.
 */
export interface PassageTable {
  /** Those that have passages. A document's number is its place here. */
  readonly documents: readonly IndexedDocument[];
  /** By document: the number of its first passage. One more entry ends the last document. */
  readonly starts: Uint32Array;
  /** By passage: the number of its document. */
  readonly owners: Uint32Array;
  /** In terms. */
  readonly passageLengths: Uint16Array;
  readonly documentLengths: Uint32Array;
  readonly totalLength: number;
}

/** What ranking needs of an index, as it stood at one moment. */
export interface Postings {
  readonly table: PassageTable;
  /** The numbers of the passages that hold the token, in order. */
  lookUp(token: string): Uint32Array;
}

export function tableOf(documents: readonly IndexedDocument[]): PassageTable {
  const passageCount = documents.reduce((sum, { lengths }) => sum + lengths.length, 0);
  const starts = new Uint32Array(documents.length + 1);
  const owners = new Uint32Array(passageCount);
  const passageLengths = new Uint16Array(passageCount);
  const documentLengths = new Uint32Array(documents.length);
  let end = 0;
  let totalLength = 0;
  for (const [number, { lengths, length }] of documents.entries()) {
    passageLengths.set(lengths, end);
    owners.fill(number, end, end + lengths.length);
    end += lengths.length;
    starts[number + 1] = end;
    documentLengths[number] = length;
    totalLength += length;
  }
  return { documents, starts, owners, passageLengths, documentLengths, totalLength };
}
