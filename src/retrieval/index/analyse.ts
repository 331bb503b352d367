import { crc32 } from 'node:zlib';
import { formatOf } from '../passages/format.ts';
import { elideBinary } from '../passages/notebook.ts';
import type { Definition } from '../passages/piece.ts';
import { searchTextOf, split } from '../passages/split.ts';
import { namesOf } from '../ranking/file-rules.ts';
import { countTerms } from '../terms/count-terms.ts';
import { nameKey } from '../terms/word.ts';
import { type Role, stepOf, tokenOf } from './tokens.ts';

/** What the index keeps of a document's text. */
export interface Analysis {
  readonly checksum: number;
  readonly characters: number;
  /** For each passage, its tokens and its number of terms. */
  readonly rows: readonly string[];
  readonly lengths: Uint16Array;
}

/** A few milliseconds of work. */
const PASSAGES_PER_STEP = 200;

/** `path` is relative to the root. It pauses within a large document, so that the caller can answer other calls. */
export function* analyse(path: string, source: string): Generator<void, Analysis> {
  const format = formatOf(path);
  const text = format === 'notebook' ? elideBinary(source).text : source;
  const { pieces } = split(path, text);
  const rows: string[] = [];
  const lengths = new Uint16Array(pieces.length);
  for (const [ordinal, piece] of pieces.entries()) {
    const tokens: string[] = [];
    let length = 0;
    for (const { term, count } of countTerms(searchTextOf(format, text, piece))) {
      tokens.push(tokenOf(term, stepOf(count)));
      length += count;
    }
    addDefinitions(tokens, piece.definitions);
    if (ordinal === 0) addPath(tokens, path);
    rows.push(tokens.join(' '));
    lengths[ordinal] = Math.min(length, 0xffff);
    if ((ordinal + 1) % PASSAGES_PER_STEP === 0) yield;
  }
  return { checksum: crc32(text), characters: text.length, rows, lengths };
}

function addDefinitions(tokens: string[], definitions: readonly Definition[]): void {
  for (const { name, kind } of definitions) {
    addWords(tokens, name, 'title');
    if (kind !== 'label') tokens.push(tokenOf(nameKey(name), kind));
  }
}

function addPath(tokens: string[], path: string): void {
  const { name, folders } = namesOf(path);
  addWords(tokens, name, 'fileName');
  addWords(tokens, folders, 'folder');
  tokens.push(tokenOf(nameKey(name), 'file'));
}

function addWords(tokens: string[], text: string, role: Role): void {
  for (const { term } of countTerms(text)) tokens.push(tokenOf(term, role));
}
