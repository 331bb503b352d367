import type { Lines } from './lines.ts';
import { CUT, pack } from './pack.ts';
import { MAX_CHARACTERS, MIN_CHARACTERS, type Piece } from './piece.ts';

/** Splits CSV or TSV between rows, and gives each later piece the header row. */
export function splitTable(lines: Lines): Piece[] {
  const cuts = new Uint8Array(lines.count);
  const rows: number[] = [];
  let quoted = false;
  for (let line = 0; line < lines.count; line++) {
    if (!quoted && !lines.isBlank(line)) {
      cuts[line] = rows.length === 1 ? CUT.line : CUT.section;
      if (rows.length < 2) rows.push(line);
    }
    quoted = endsInsideQuotes(lines.at(line), quoted);
  }
  const [headerLine = 0, firstRow = headerLine + 1] = rows;
  const header = lines.text.slice(lines.start(headerLine), lines.end(firstRow - 1)).trimEnd();
  const shown = header.length > MAX_CHARACTERS ? `${header.slice(0, MAX_CHARACTERS).toWellFormed()}…` : header;
  return pack(lines, { cuts, landmarks: [], minimum: MIN_CHARACTERS }).map((piece) =>
    piece.startLine > firstRow ? { ...piece, header: shown } : piece,
  );
}

/** A quote opens a field only at the field's start, so `5" disk` does not swallow the rows after it. */
function endsInsideQuotes(line: string, startsInside: boolean): boolean {
  let inside = startsInside;
  for (let at = line.indexOf('"'); at >= 0; at = line.indexOf('"', at + 1)) {
    if (!inside) inside = at === 0 || /[,;\t|]/.test(line.charAt(at - 1));
    else if (line[at + 1] === '"') at++;
    else inside = false;
  }
  return inside;
}
