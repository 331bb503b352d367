import { setImmediate as nextTurn } from 'node:timers/promises';
import { type Document, type FileName, isRefusal } from '../../documents/document.ts';
import { findDefinitions as findByShape } from '../../documents/passages/code.ts';
import { type Landmark, landmarksOf, signatureOf } from '../../documents/passages/landmarks.ts';
import { Lines } from '../../documents/passages/lines.ts';
import { formatOf, isCode } from '../../documents/readers/format.ts';
import type { FileEntry } from '../../workspace/gate/gate.ts';
import type { SearchScope } from '../corpus.ts';
import type { Documents } from '../documents.ts';
import type { IndexParts } from '../index/backlog.ts';
import { FREQUENCIES, tokenOf } from '../index/tokens.ts';
import { termsOf } from '../terms/count-terms.ts';
import type { Defined, ShownLine } from './symbol.ts';

export interface SymbolParts extends IndexParts {
  readonly documents: Documents;
  /** The catalog lacks files that are on disk. */
  readonly isWalking: boolean;
  readonly throwIfStopped: () => void;
}

/** How long another call may have to wait for its turn. */
const SLICE_MS = 15;
const MAX_LINE_LENGTH = 300;

/** Every file that may hold the name: those that the index says do, and those whose present text it has not seen. */
export function holdersOf({ catalog, index }: SymbolParts, scope: SearchScope, name: string): FileEntry[] {
  // The last term of an identifier is the whole of it.
  const term = termsOf(name).at(-1);
  const { table, lookUp } = index.postings();
  const holding = new Set<string | undefined>();
  for (const step of term ? FREQUENCIES.keys() : []) {
    for (const passage of lookUp(tokenOf(term ?? '', step)))
      holding.add(table.documents[table.owners[passage] ?? 0]?.file);
  }
  return catalog.entriesOf(scope).filter(({ file, bytes, modifiedAt }) => {
    const indexed = index.get(file);
    return !term || holding.has(file) || indexed?.bytes !== bytes || indexed.modifiedAt !== modifiedAt;
  });
}

/** Returns what a long loop awaits in each round, to let other calls in and to learn that it was stopped. */
export function pauser(throwIfStopped: () => void): () => Promise<void> {
  let pausedAt = performance.now();
  return async () => {
    if (performance.now() - pausedAt < SLICE_MS) return;
    await nextTurn();
    throwIfStopped();
    pausedAt = performance.now();
  };
}

/** Reads through the gate. */
export async function* documentsOf(
  { gate, index, throwIfStopped }: SymbolParts,
  files: readonly { readonly file: string }[],
): AsyncGenerator<Document> {
  const pause = pauser(throwIfStopped);
  for (const { file } of files) {
    await pause();
    // A file that the indexer has not read yet may still prove to be generated.
    const document = index.get(file) || !gate.whySkipped(file) ? await gate.read(file) : undefined;
    if (document && !isRefusal(document) && !document.isExport) yield document;
  }
}

/** Returns the reader of documents' definitions for one look-up, which parses at most `allowance` characters ahead of the index. The patterns read the rest. */
export function landmarkReader(
  { documents }: SymbolParts,
  allowance: number,
): (document: Document) => Promise<readonly Landmark[]> {
  let left = allowance;
  return async (document) => {
    const format = formatOf(document.path);
    const known = isCode(format) ? documents.knownStructureOf(document)?.landmarks : [];
    if (known) return known;
    left -= document.text.length;
    if (left >= 0) return (await documents.structureOf(document)).landmarks;
    const lines = new Lines(document.text);
    return landmarksOf(lines, findByShape(format, lines));
  };
}

/** A longer line is minified or data, and only the part around `column` is shown. */
export function shownLine({ file, path }: FileName, lines: Lines, line: number, column = 0): ShownLine {
  const text = lines.at(line);
  if (text.length <= MAX_LINE_LENGTH) return { file, path, line: line + 1, text };
  const start = Math.max(0, column - MAX_LINE_LENGTH / 3);
  const piece = text.slice(start, start + MAX_LINE_LENGTH).replace(/^[\udc00-\udfff]|[\ud800-\udbff]$/g, '');
  return { file, path, line: line + 1, text: piece, partial: true };
}

export function definedIn({ file, path, text }: Document, landmarks: readonly Landmark[]): Defined[] {
  if (landmarks.length === 0) return [];
  const lines = new Lines(text);
  return landmarks.map((landmark) => {
    const { name, kind, qualified, line, first, last } = landmark;
    const range = { startLine: first + 1, endLine: last + 1 };
    return { file, path, name, kind, qualified, line: line + 1, ...range, signature: signatureOf(lines, landmark) };
  });
}
