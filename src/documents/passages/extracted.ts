import { fragmentsOf } from '../places/fragments.ts';
import { readerOf } from '../readers/reader.ts';
import { SHEET_HEADING } from '../readers/sheets.ts';
import type { Lines } from './lines.ts';
import { layOutMarkdown } from './markdown.ts';
import { pack } from './pack.ts';
import { MAX_CHARACTERS, type Piece } from './piece.ts';

/** A title may stand above a table's column names, but not more rows than this. */
const MAX_ROWS_ABOVE_HEADER = 5;
/** The reader's words, and not the document's. */
const SECTION_NUMBER = /^(?:Page \d+$|Slide \d+(?:: |$)|Sheet: )/;

/** Splits a reader's text as Markdown. Each piece knows its page or the like, and the head of a table that it is in. */
export function splitExtracted(path: string, lines: Lines): Piece[] {
  const fragments = fragmentsOf(path, lines.text);
  const isNumbered = readerOf(path) !== 'Word' && readerOf(path) !== 'HTML';
  const tops = topsOfTables(lines);
  return pack(lines, layOutMarkdown(lines)).map((piece) => {
    const top = tops[piece.startLine - 1] ?? -1;
    const header = top >= 0 && top < piece.startLine - 1 ? headOf(lines, top) : undefined;
    const definitions = isNumbered
      ? piece.definitions
          .map((definition) => ({ ...definition, name: definition.name.replace(SECTION_NUMBER, '') }))
          .filter(({ name }) => name !== '')
      : piece.definitions;
    return { ...piece, definitions, fragment: fragments?.at(piece), ...(header && { header }) };
  });
}

/** For each line of a table, the table's first line. */
function topsOfTables(lines: Lines): Int32Array {
  const tops = new Int32Array(lines.count).fill(-1);
  for (let line = 0; line < lines.count; line++) {
    const above = tops[line - 1] ?? -1;
    if (lines.text.startsWith('| ', lines.start(line))) tops[line] = above < 0 ? line : above;
  }
  return tops;
}

/** The first row. In a sheet that is the column letters, and the names are in the fullest of the rows below. */
function headOf(lines: Lines, top: number): string {
  const head = [lines.at(top)];
  if (top > 0 && lines.at(top - 1).startsWith(SHEET_HEADING)) {
    const rows = Array.from({ length: MAX_ROWS_ABOVE_HEADER + 1 }, (_, at) => lines.at(top + 1 + at));
    const filled = (row: string): number => row.match(/\| [^ ]/g)?.length ?? 0;
    head.push(rows.reduce((a, b) => (filled(b) > filled(a) ? b : a)));
  }
  return head.map((row) => row.slice(0, MAX_CHARACTERS / 2).toWellFormed()).join('\n');
}
