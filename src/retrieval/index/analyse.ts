import { crc32 } from 'node:zlib';
import { searchTextOf, split } from '../../documents/passages/split.ts';
import { formatOf } from '../../documents/readers/format.ts';
import type { Structure } from '../../documents/syntax/structure.ts';
import { namesOf } from '../ranking/file-rules.ts';
import { nameKey } from '../terms/word.ts';
import { RowWriter } from './row.ts';

/** What the index keeps of a document's text. */
export interface Analysis {
  readonly checksum: number;
  readonly characters: number;
  /** For each passage, its tokens and its number of terms. */
  readonly rows: readonly string[];
  readonly lengths: Uint16Array;
  /** The names that it defines, as `nameKey` spells them, each between spaces. */
  readonly names: string;
  /** Absent until the document has been parsed. */
  readonly structure?: Structure;
}

/** A few milliseconds of work. */
const PASSAGES_PER_STEP = 200;

const writer = new RowWriter();

/** `path` is relative to the root. It pauses within a large document, so that the caller can answer other calls. */
export function* analyse(path: string, text: string, structure?: Structure): Generator<void, Analysis> {
  const format = formatOf(path);
  const { pieces } = split(path, text, structure?.landmarks);
  const names = new Set<string>();
  const rows: string[] = [];
  const lengths = new Uint16Array(pieces.length);
  for (const [ordinal, piece] of pieces.entries()) {
    lengths[ordinal] = writer.addTerms(searchTextOf(format, text, piece));
    for (const { name, kind } of piece.definitions) {
      writer.addTerms(name, 'title');
      if (kind === 'label') continue;
      const key = nameKey(name);
      writer.addName(key, kind);
      names.add(key);
    }
    if (piece.scope) writer.addTerms(piece.scope, 'scope');
    if (ordinal === 0) addPath(path);
    rows.push(writer.take());
    if ((ordinal + 1) % PASSAGES_PER_STEP === 0) yield;
  }
  const listed = names.size > 0 ? ` ${[...names].join(' ')} ` : '';
  return { checksum: crc32(text), characters: text.length, rows, lengths, names: listed, structure };
}

function addPath(path: string): void {
  const { name, folders } = namesOf(path);
  writer.addTerms(name, 'fileName');
  writer.addTerms(folders, 'folder');
  writer.addName(nameKey(name), 'file');
  writer.addName(nameKey(path.slice(path.lastIndexOf('/') + 1)), 'fileWithExtension');
}
