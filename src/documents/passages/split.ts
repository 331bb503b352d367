import { stripVTControlCharacters } from 'node:util';
import { isExtracted } from '../places/fragments.ts';
import { type Format, formatOf, isCode, isJson } from '../readers/format.ts';
import { BrokenJsonError } from '../readers/json-values.ts';
import { findDefinitions, layOutCode } from './code.ts';
import { splitExtracted } from './extracted.ts';
import { splitJson, splitJsonLines, withoutEscapes } from './json.ts';
import { type Landmark, landmarksOf, named } from './landmarks.ts';
import { Lines } from './lines.ts';
import { layOutMarkdown } from './markdown.ts';
import { pack } from './pack.ts';
import type { Piece, Split } from './piece.ts';
import { splitTable } from './table.ts';

/** Splits a document's text by the structure that its path promises. Code that was parsed comes with its landmarks. */
export function split(path: string, text: string, parsed?: readonly Landmark[]): Split {
  const format = formatOf(path);
  const lines = new Lines(text);
  if (isExtracted(path, text)) return { pieces: splitExtracted(path, lines) };
  if (format === 'table') return { pieces: splitTable(lines) };
  if (format === 'json-lines') return splitJsonLines(lines);
  if (format === 'markdown') return { pieces: pack(lines, layOutMarkdown(lines)) };
  if (!isJson(format)) return { pieces: splitCode(format, lines, parsed) };
  try {
    return { pieces: splitJson(lines, format === 'notebook') };
  } catch (error) {
    if (!(error instanceof BrokenJsonError)) throw error;
    return { pieces: pack(lines, layOutCode(lines, [])), note: `${error.message}, read as text` };
  }
}

function splitCode(format: Format, lines: Lines, parsed: readonly Landmark[] | undefined): Piece[] {
  const landmarks = parsed ?? landmarksOf(lines, findDefinitions(format, lines));
  const pieces = pack(lines, layOutCode(lines, landmarks));
  return isCode(format) && landmarks.length > 0 ? named(lines, landmarks, pieces) : pieces;
}

/** The words that a piece is found by: its own, and those of the pointer or header row that it is read with. */
export function searchTextOf(format: Format, text: string, piece: Piece): string {
  const slice = text.slice(piece.start, piece.end);
  const written = isJson(format) ? withoutEscapes(slice) : slice;
  // In a coloured log, the last letter of a colour code would be the first of the word.
  const own = written.includes('\x1b') ? stripVTControlCharacters(written) : written;
  if (isJson(format)) return `${piece.pointer?.replace(/\/\d+(?=\/|$)|~[01]/g, ' ') ?? ''} ${own}`;
  return piece.header ? `${piece.header} ${own}` : own;
}
