import { BROKEN_WORD, type JoinLines, UNSPACED } from './join-lines.ts';
import { paragraphs, tableRow } from './markdown.ts';
import { type Box, boxAround, inReadingOrder } from './reading-order.ts';

/** Text that a page draws in one go. `size` is its font's. */
export interface Run extends Box {
  readonly text: string;
  readonly size: number;
}

/** Lines that follow each other down the page: a paragraph, or a table's cell. */
interface Block extends Box {
  readonly lines: readonly Run[];
}

/** Blocks side by side. Most rows have one. */
interface Row extends Box {
  readonly cells: readonly Block[];
  readonly isProse: boolean;
}

/** In font sizes. A wider gap in a line parts two cells, and one between lines two paragraphs. */
const GAP = { word: 0.15, cell: 0.9, paragraph: 0.6 };
/** A column of prose has at least this many lines of this many characters, as few cells do. */
const PROSE = { lines: 3, characters: 24 };
/** In a table of contents, each of its dots would cost a token. */
const DOT_LEADER = /(?: ?\.){6,}/g;
const LIST_MARK = /^(?:[•◦▪‣●○■–*\ue000-\uf8ff-]|\(?(?:\d{1,3}(?:\.\d+)*|[a-z])[.)])(?:\s|$)|^\d{1,3}[.)]\p{Lu}/u;

/** A PDF has only letters at positions. This finds its lines, paragraphs, tables and columns. */
export function textOfPage(runs: readonly Run[], join: JoinLines): string {
  const drawn = groups(runs, continuesLine).map(lineOf);
  const blocks = groups(untangled(drawn), continuesBlock).map((lines) => ({ ...boxAround(lines), lines }));
  const rows = inReadingOrder(groups(blocks, continuesRow).flatMap(rowsOf));
  return paragraphs(
    groups(rows, continuesPart).map((part) => {
      const cells = part.flatMap((row) => row.cells);
      if (cells.length === part.length) return proseOf(cells, join);
      // One row alone is a heading with its number, or a page's header.
      return part.length > 1 ? tableOf(part, join) : cells.map((cell) => proseOf([cell], join)).join(' ');
    }),
  );
}

function groups<T>(items: readonly T[], continues: (last: T, next: T, group: readonly T[]) => boolean): T[][] {
  const all: T[][] = [];
  for (const item of items) {
    const group = all.at(-1);
    if (group && continues(group.at(-1) as T, item, group)) group.push(item);
    else all.push([item]);
  }
  return all;
}

const sharedHeight = (a: Box, b: Box): number => Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top);
const sharedWidth = (a: Box, b: Box): number => Math.min(a.right, b.right) - Math.max(a.left, b.left);
const isLevel = (a: Run, b: Run): boolean => sharedHeight(a, b) > Math.min(a.size, b.size) / 3;

function continuesLine(last: Run, next: Run, line: readonly Run[]): boolean {
  const isMark = line.length === 1 && LIST_MARK.exec(last.text)?.[0] === last.text;
  return isLevel(last, next) && (isMark || -sharedWidth(last, next) < GAP.cell * Math.max(last.size, next.size));
}

function lineOf(runs: readonly Run[]): Run {
  const words = runs.map((run, at) => {
    const last = runs[at - 1];
    if (!last) return run.text;
    const isApart = -sharedWidth(last, run) > GAP.word * run.size;
    if (isApart) return ` ${run.text}`;
    // Without a sign, ten to the sixth would read as 106.
    return /\d$/.test(last.text) && last.bottom - run.bottom > run.size / 4 ? `^${run.text}` : run.text;
  });
  const { size } = runs.reduce((a, b) => (b.text.length > a.text.length ? b : a));
  const text = words
    .join('')
    .replace(/\s+/g, ' ')
    .replace(DOT_LEADER, ' …')
    .replace(/^[\ue000-\uf8ff]/, '•');
  return { ...boxAround(runs), size, text: text.trim() };
}

/** Some programs draw a line of each column in turn. Unlike the rows of a table, those start in mid-sentence. */
function untangled(lines: readonly Run[]): Run[] {
  const levels = groups(lines, isLevel);
  const isUnder = (above: Run[], below: Run[]): boolean =>
    above.length === below.length && below.every((line, at) => continuesBlock(above[at] as Run, line));
  return groups(levels, isUnder).flatMap((stack) => {
    const columns = (stack[0] ?? []).map((_, at) => stack.map((level) => level[at] as Run));
    const runsOn = (column: Run[]): boolean =>
      column.filter(({ text }) => /^\p{Ll}/u.test(text)).length * 2 >= column.length;
    return columns.every((column) => isProse(column) && runsOn(column)) ? columns.flat() : stack.flat();
  });
}

function isProse(lines: readonly Run[]): boolean {
  return lines.filter(({ text }) => text.length >= PROSE.characters).length >= PROSE.lines;
}

function continuesBlock(last: Run, next: Run): boolean {
  const isBelow = !isLevel(last, next) && next.top > last.top && next.top - last.bottom < GAP.paragraph * last.size;
  return isBelow && sharedWidth(last, next) > 0 && Math.abs(next.size - last.size) < last.size / 8;
}

function continuesRow(last: Block, next: Block): boolean {
  return sharedWidth(last, next) <= 0 && sharedHeight(last, next) > 0;
}

function rowsOf(blocks: readonly Block[]): Row[] {
  const rowOf = (cells: readonly Block[]): Row => ({
    ...boxAround(cells),
    cells,
    isProse: cells.length === 1 && cells.every(({ lines }) => isProse(lines)),
  });
  const areColumns = blocks.every(({ lines }) => isProse(lines));
  return areColumns ? blocks.map((block) => rowOf([block])) : [rowOf(blocks)];
}

/** The rows of one table stay together, and so does a sentence that runs on into the next column. */
function continuesPart(last: Row, next: Row): boolean {
  if (last.cells.length > 1 || next.cells.length > 1) return last.cells.length > 1 && next.cells.length > 1;
  const end = last.cells[0]?.lines.at(-1)?.text ?? '';
  const runsOn = BROKEN_WORD.test(end) || (end.length >= PROSE.characters && /[\p{L},]$/u.test(end));
  return runsOn && /^\p{Ll}/u.test(next.cells[0]?.lines[0]?.text ?? '');
}

/** The fullest row shows where the columns are, so that an empty cell does not move its neighbours. */
function tableOf(rows: readonly Row[], join: JoinLines): string {
  const columns = rows.reduce((a, b) => (b.cells.length > a.cells.length ? b : a)).cells;
  const lines = rows.map(({ cells }) => {
    const texts = columns.map(() => '');
    let first = 0;
    for (const [at, cell] of cells.entries()) {
      const shares = columns
        .slice(first, columns.length - cells.length + at + 1)
        .map((each) => sharedWidth(each, cell));
      const column = first + shares.indexOf(Math.max(...shares));
      texts[column] = join(cell.lines.map(({ text }) => text));
      first = column + 1;
    }
    return tableRow(texts);
  });
  return lines.join('\n');
}

/** A line that ends with room for the next word was ended on purpose, as in a list, an address or code. */
function proseOf(blocks: readonly Block[], join: JoinLines): string {
  const lines = blocks.flatMap((block) => block.lines.map((line) => ({ ...line, room: block.right - line.right })));
  const wraps = (last: Run & { room: number }, next: Run): boolean => {
    if (BROKEN_WORD.test(last.text)) return true;
    const word = UNSPACED.test(next.text.charAt(0)) ? 2 : `${next.text} `.indexOf(' ') + 1;
    const isEnded =
      last.text.length < 2 * PROSE.characters && /[.:;!?]$/.test(last.text) && !/^\p{Ll}/u.test(next.text);
    const isWords = last.text.split(' ').length > 2 || UNSPACED.test(last.text);
    return isWords && !isEnded && !LIST_MARK.test(next.text) && last.room < (word + 1) * next.size * 0.6;
  };
  return groups(lines, wraps)
    .map((paragraph) => join(paragraph.map(({ text }) => text)))
    .join('\n');
}
