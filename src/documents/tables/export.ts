import type { QueryResult, ResultValue } from './result.ts';

/** A spreadsheet would run a cell that starts so, even behind spaces. */
const FORMULA = /^\s*[=+\-@＝＋－＠]|^[\t\r]/;
const NUMBER = /^-?\d+(?:\.\d+)?$/;

/** The rows as CSV, or with tabs as a spreadsheet takes them from the clipboard. Text never becomes a formula. */
export function delimitedText({ columns, rows }: Pick<QueryResult, 'columns' | 'rows'>, delimiter: ',' | '\t'): string {
  const cellOf = (value: ResultValue): string => {
    if (typeof value !== 'string') return String(value ?? '');
    const text = FORMULA.test(value) && !NUMBER.test(value) ? `'${value}` : value;
    // Some countries' spreadsheets split at a semicolon, and what follows it could be a formula again.
    return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  };
  return [columns.map(({ name }) => name), ...rows].map((row) => `${row.map(cellOf).join(delimiter)}\r\n`).join('');
}
