import type { LineRange, Passage } from '../document.ts';
import { Lines } from '../passages/lines.ts';
import { needsReader, type ReaderName, readerOf } from '../readers/reader.ts';
import { columnName, columnOf, rowNumberOf, SHEET_HEADING } from '../readers/sheets.ts';

/** A page, a slide, a sheet, or a heading with all below it. */
interface Section extends LineRange {
  /** Its number, or its name. */
  readonly name: string;
}

/** The places of a document that has more than lines. A fragment is what follows `#` in a citation. */
export interface Fragments {
  /** Names the place of some lines, unless they stand above the first heading. */
  at(range: LineRange): string | undefined;
  /** The lines that a fragment names. Two headings may have one name. */
  find(fragment: string): LineRange[];
}

const MARKDOWN_HEADING = /^(?<level>#{1,6}) (?<name>.+)/gm;
const SOURCE_HEADING = /<h(?<level>[1-6])\b[^<>]{0,500}>(?<name>.{1,500}?)<\/h[1-6]>/gis;

/** For each reader: the word for its sections, and how it marks one in its text. */
const SECTIONS: Readonly<Record<ReaderName, { readonly unit: string; readonly mark: RegExp }>> = {
  PDF: { unit: 'page', mark: /^# Page (?<name>\d+)/gm },
  PowerPoint: { unit: 'slide', mark: /^# Slide (?<name>\d+)/gm },
  Excel: { unit: 'sheet', mark: new RegExp(`^${SHEET_HEADING}(?<name>.*)`, 'gm') },
  Word: { unit: 'heading', mark: MARKDOWN_HEADING },
  HTML: { unit: 'heading', mark: MARKDOWN_HEADING },
};

const CELLS = /^(?:(.+)!|(?:cells?|range)=)?\$?([A-Z]{1,3})\$?(\d+)(?:[:-]\$?([A-Z]{1,3})\$?(\d+))?$/i;
const NUMBERS = /^(\d+)(?:\s?\p{Pd}\s?(\d+))?$/u;

/** Whether a document's text is a reader's. That of an HTML file may be its source, which starts as markup does. */
export function isExtracted(path: string, text: string): boolean {
  return readerOf(path) === 'HTML' ? !/^\s*(?:<[!?a-z]|\{[{%#]|---\n|@)/i.test(text) : needsReader(path);
}

/** Works from the text alone, so it serves any version of a document. */
export function fragmentsOf(path: string, text: string): Fragments | undefined {
  const reader = readerOf(path);
  if (!reader) return undefined;
  const { unit, mark } = SECTIONS[reader];
  const lines = new Lines(text);
  const sections = sectionsOf(lines, isExtracted(path, text) ? mark : SOURCE_HEADING);
  const sectionAt = (line: number): Section | undefined => sections.findLast(({ startLine }) => startLine <= line);
  const named = (name: string): Section[] => sections.filter((section) => slugOf(section.name) === slugOf(name));

  return {
    at(range) {
      const [first, last] = [sectionAt(range.startLine), sectionAt(range.endLine)];
      if (!first || !last) return undefined;
      if (unit === 'heading') return `heading=${slugOf(first.name)}`;
      if (unit === 'sheet') return cellsAt(lines, first, range) ?? `sheet=${first.name}`;
      return `${unit}=${first === last ? first.name : `${first.name}-${last.name}`}`;
    },
    find(fragment) {
      const name = fragment.replace(new RegExp(`^${unit}s?=`, 'i'), '');
      if (unit === 'heading') return named(name);
      if (unit === 'sheet') {
        const cells = named(name).length === 0 && CELLS.exec(name);
        if (!cells) return named(name);
        const sheets = cells[1] ? named(cells[1]) : sections.length === 1 ? sections : [];
        return sheets.flatMap((sheet) => rowsOf(lines, sheet, cells) ?? []);
      }
      const [, from, to = from] = NUMBERS.exec(name) ?? [];
      const [first, last] = [from, to].map((number) => named(String(Number(number)))[0]);
      return first && last && first.startLine <= last.startLine ? [{ ...last, startLine: first.startLine }] : [];
    },
  };
}

/** Whether a fragment names every one of its lines, as cells do. A page is cited for any of them. */
export function isExact(fragment: string): boolean {
  return CELLS.test(fragment) && fragment.includes('!');
}

/**
 * What a model should write to cite a passage. It goes by the text as it is sent, which may have been cut. For a text
 * that holds several sections it is a pattern, as a model would cite any one place that it was shown for all of them.
 */
export function fragmentToCite({
  path,
  text,
  fragment,
}: Pick<Passage, 'path' | 'text' | 'fragment'>): string | undefined {
  const reader = readerOf(path);
  if (!reader || !(fragment || isExtracted(path, text))) return undefined;
  const { unit, mark } = SECTIONS[reader];
  const marks = [...text.matchAll(mark)];
  if (marks.some(({ index }) => index > 0 || !fragment))
    return unit === 'sheet' ? 'SHEET!B2:C3' : `${unit}=${unit === 'heading' ? 'HEADING' : 'N'}`;
  if (unit !== 'sheet') return fragment;
  const rows = text.split('\n').flatMap((line) => rowNumberOf(line) ?? []);
  return rows.length > 0 ? fragment?.replace(/\d+(:[A-Z]+)\d+$/, (_, to) => `${rows[0]}${to}${rows.at(-1)}`) : fragment;
}

function sectionsOf(lines: Lines, mark: RegExp): Section[] {
  const sections: { name: string; level: number; startLine: number; endLine: number }[] = [];
  let open: typeof sections = [];
  for (const { index, groups: { name = '', level: written = '#' } = {} } of lines.text.matchAll(mark)) {
    const level = Number(written) || written.length;
    const startLine = lines.lineOf(index) + 1;
    for (const above of open) if (above.level >= level) above.endLine = Math.max(above.startLine, startLine - 1);
    const words = mark === SOURCE_HEADING ? name.replace(/<[^<>]*>|&#?\w+;/g, '') : name;
    const section = { name: words, level, startLine, endLine: lines.count };
    open = [...open.filter((above) => above.level < level), section];
    sections.push(section);
  }
  for (const section of sections)
    while (section.endLine > section.startLine && lines.isBlank(section.endLine - 1)) section.endLine--;
  return sections;
}

/** A sheet's second line is that of its column letters. */
function widthOf(lines: Lines, sheet: Section): number {
  return lines.at(sheet.startLine).split(' | ').length - 1;
}

function cellsAt(lines: Lines, sheet: Section, { startLine, endLine }: LineRange): string | undefined {
  const first = rowNumberOf(lines.at(Math.max(startLine - 1, sheet.startLine + 1)));
  const last = rowNumberOf(lines.at(Math.min(endLine, sheet.endLine) - 1));
  return first && last ? `${sheet.name}!A${first}:${columnName(widthOf(lines, sheet) - 1)}${last}` : undefined;
}

function rowsOf(lines: Lines, sheet: Section, [, , left = '', top, , bottom = top]: string[]): LineRange | undefined {
  if (columnOf(left) >= widthOf(lines, sheet)) return undefined;
  let range: LineRange | undefined;
  for (let line = sheet.startLine; line <= sheet.endLine; line++) {
    const row = rowNumberOf(lines.at(line - 1)) ?? 0;
    if (row > Number(bottom)) break;
    if (row > 0 && row >= Number(top)) range = { startLine: range?.startLine ?? line, endLine: line };
  }
  return range;
}

/** As a link to a heading is written, so that case, spaces and punctuation do not matter. */
function slugOf(name: string): string {
  return (
    name
      .normalize()
      .toLowerCase()
      .match(/[\p{L}\p{N}\p{M}]+/gu)
      ?.join('-') ?? name
  );
}
