import { stripVTControlCharacters } from 'node:util';
import { type Format, formatOf, isJson } from '../readers/format.ts';
import { BrokenJsonError } from '../readers/json-values.ts';
import { layOutCode } from './code.ts';
import { findByKeyword, findBySignature, findKey } from './definitions.ts';
import { splitJson, splitJsonLines, withoutEscapes } from './json.ts';
import { Lines } from './lines.ts';
import { layOutMarkdown } from './markdown.ts';
import { type Layout, pack } from './pack.ts';
import type { Piece, Split } from './piece.ts';
import { splitTable } from './table.ts';

/** Splits a document's text by the structure that its path promises. */
export function split(path: string, text: string): Split {
  const format = formatOf(path);
  const lines = new Lines(text);
  if (format === 'table') return { pieces: splitTable(lines) };
  if (format === 'json-lines') return splitJsonLines(lines);
  if (!isJson(format)) return { pieces: pack(lines, layOut(format, lines)) };
  try {
    return { pieces: splitJson(lines, format === 'notebook') };
  } catch (error) {
    if (!(error instanceof BrokenJsonError)) throw error;
    return { pieces: pack(lines, layOut(format, lines)), note: `${error.message}, read as text` };
  }
}

export function layOut(format: Format, lines: Lines): Layout {
  switch (format) {
    case 'markdown':
      return layOutMarkdown(lines);
    case 'code':
      return layOutCode(lines, findByKeyword);
    case 'c-like':
      return layOutCode(lines, findBySignature);
    case 'keyed':
      return layOutCode(lines, findKey);
    default:
      return layOutCode(lines);
  }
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
