import type { Lines } from './lines.ts';
import { CUT, pack } from './pack.ts';
import { MAX_CHARACTERS, MIN_CHARACTERS, type Piece } from './piece.ts';

/** A spreadsheet's export may have a title, a few lines of facts and a `sep=` line above its column names. */
const MAX_ROWS_ABOVE_HEADER = 15;
const DELIMITERS = ['\t', ';', ',', '|'];

/** Splits CSV or TSV between rows, and gives each later piece the header row. */
export function splitTable(lines: Lines): Piece[] {
  const cuts = new Uint8Array(lines.count);
  const rows: number[] = [];
  let quoted = false;
  for (let line = 0; line < lines.count; line++) {
    if (!quoted && !lines.isBlank(line)) {
      cuts[line] = CUT.section;
      if (rows.length < MAX_ROWS_ABOVE_HEADER * 2) rows.push(line);
    }
    quoted = endsInsideQuotes(lines.at(line), quoted);
  }
  const { headerLine, firstRow } = findHeader(lines, rows);
  cuts.fill(CUT.line, headerLine + 1, firstRow + 1);
  const header = lines.text.slice(lines.start(headerLine), lines.end(firstRow - 1)).trimEnd();
  const shown = header.length > MAX_CHARACTERS ? `${header.slice(0, MAX_CHARACTERS).toWellFormed()}…` : header;
  return pack(lines, { cuts, landmarks: [], minimum: MIN_CHARACTERS }).map((piece) =>
    piece.startLine > firstRow ? { ...piece, header: shown } : piece,
  );
}

/**
 * The column names are the first row that is about as full as the table's usual row. Where it has gaps and the row
 * below has none, it only groups the names in that row, and both are the header. `rows` are the lines that start a row.
 */
function findHeader(lines: Lines, rows: readonly number[]): { headerLine: number; firstRow: number } {
  const texts = rows.map((line, at) =>
    lines.text
      .slice(lines.start(line), lines.end((rows[at + 1] ?? line + 1) - 1))
      .slice(0, MAX_CHARACTERS * 10)
      .replace(/"[^"]+"/g, 'quoted'),
  );
  const usual = (counts: readonly number[]): number => counts.toSorted((a, b) => a - b)[counts.length >> 1] ?? 0;
  const [cells = []] = DELIMITERS.map((delimiter) => texts.map((text) => text.split(delimiter))).sort(
    (a, b) => usual(b.map(({ length }) => length)) - usual(a.map(({ length }) => length)),
  );
  const filled = cells.map((row) => row.filter((cell) => /[^\s"]/.test(cell)).length);
  const first = Math.max(
    0,
    filled.findIndex((count) => count > usual(filled) / 2),
  );
  const isGrouping = (filled[first] ?? 0) < (filled[first + 1] ?? 0) && !/\d/.test(texts[first + 1] ?? '');
  const headerLine = rows[first] ?? 0;
  return { headerLine, firstRow: rows[first + (isGrouping ? 2 : 1)] ?? lines.count };
}

/** A quote opens a field only at the field's start, so `5" disk` does not swallow the rows after it. */
function endsInsideQuotes(line: string, startsInside: boolean): boolean {
  let inside = startsInside;
  for (let at = line.indexOf('"'); at >= 0; at = line.indexOf('"', at + 1)) {
    if (!inside) inside = at === 0 || DELIMITERS.includes(line.charAt(at - 1));
    else if (line[at + 1] === '"') at++;
    else inside = false;
  }
  return inside;
}
