import { cellsOf, tableRow } from './extraction/markdown.ts';

export interface Sheet {
  readonly name: string;
  /** From column A, all of one length. Empty rows are left out. */
  readonly rows: string[][];
}

export const SHEET_HEADING = '# Sheet: ';

/** Each row is led by its number, under a row of column letters, so that a cell can be named from the text alone. */
export function sheetText(name: string, width: number, rows: ReadonlyMap<number, readonly string[]>): string {
  const columns = Array.from({ length: width }, (_, column) => column);
  const lines = [...rows].map(([row, cells]) => tableRow([String(row), ...columns.map((at) => cells[at] ?? '')]));
  return [SHEET_HEADING + name, tableRow(['Row', ...columns.map(columnName)]), ...lines].join('\n');
}

/** The cells of a workbook, from its text. Numbers are as stored, dates are ISO 8601, and an empty cell is "". */
export function sheetsIn(text: string): Sheet[] {
  const sheets: Sheet[] = [];
  for (const line of text.split('\n')) {
    if (line.startsWith(SHEET_HEADING)) sheets.push({ name: line.slice(SHEET_HEADING.length), rows: [] });
    else if (rowNumberOf(line)) sheets.at(-1)?.rows.push(cellsOf(line).slice(1));
  }
  return sheets;
}

export function rowNumberOf(line: string): number | undefined {
  return Number(/^\| (\d+) \|/.exec(line)?.[1]) || undefined;
}

/** Column 0 is A. */
export function columnName(column: number): string {
  return (column < 26 ? '' : columnName(Math.floor(column / 26) - 1)) + String.fromCharCode(65 + (column % 26));
}

export function columnOf(name: string): number {
  return [...name.toUpperCase()].reduce((sum, letter) => sum * 26 + letter.charCodeAt(0) - 64, 0) - 1;
}
