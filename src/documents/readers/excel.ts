import { format, isDateFormat } from 'numfmt';
import { formatCount } from '../../base/format.ts';
import { checkLength } from './extraction/limits.ts';
import { oneLine, paragraphs } from './extraction/markdown.ts';
import { findAll, mainOf, parseXml, relationOf, unpack, type XmlElement } from './extraction/office-file.ts';
import type { Reader } from './reader.ts';
import { columnOf, sheetText } from './sheets.ts';

type Clock = 'date' | 'time';

interface Workbook {
  readonly strings: readonly string[];
  /** By style: what a number in it means, if it is no plain number. */
  readonly clocks: readonly (Clock | undefined)[];
  /** Old Macs count days from 1904. */
  readonly extraDays: number;
}

const DAYS_FROM_1900_TO_1904 = 1462;
const CELL_OVERHEAD = ' | '.length;

/** Reads values from the XML itself, as spreadsheet libraries pass every number through a double. */
export const read: Reader = async (bytes) => {
  const file = unpack(bytes);
  const { main, relations } = mainOf(file, 'workbook');
  const related = (wanted: string): XmlElement | undefined => {
    const path = relations.find(({ type }) => type === wanted)?.path;
    return path === undefined ? undefined : parseXml(file, path);
  };
  const workbook: Workbook = {
    strings: findAll(related('sharedStrings'), 'si').map(stringOf),
    clocks: clocksOf(related('styles')),
    extraDays: /1|true/.test(findAll(main, 'workbookPr')[0]?.attributes.date1904 ?? '') ? DAYS_FROM_1900_TO_1904 : 0,
  };

  let length = 0;
  let uncalculated = 0;
  const sheets = findAll(main, 'sheet').flatMap((sheet) => {
    const relation = relationOf(sheet, relations);
    if (relation?.type !== 'worksheet') return [];
    const rows = new Map<number, string[]>();
    let width = 0;
    let row = 0;
    parseXml(file, relation.path, (element) => {
      if (element.name !== 'row') return false;
      row = Number(element.attributes.r ?? row + 1);
      const cells: string[] = [];
      let column = -1;
      for (const cell of findAll(element, 'c')) {
        const letters = /^[A-Z]{1,3}/i.exec(cell.attributes.r ?? '')?.[0];
        column = letters ? columnOf(letters) : column + 1;
        const value = cellValue(cell, workbook);
        if (value !== '') cells[column] = value;
        else if (cell.attributes.t !== 'str' && findAll(cell, 'f').length > 0) uncalculated++;
        length += value.length;
      }
      if (cells.length > 0) rows.set(row, cells);
      width = Math.max(width, cells.length);
      checkLength(length + rows.size * width * CELL_OVERHEAD);
      return true;
    });
    length += rows.size * width * CELL_OVERHEAD;
    return rows.size > 0 ? [sheetText(oneLine(sheet.attributes.name ?? ''), width, rows)] : [];
  });
  const notes = uncalculated > 0 ? [`${formatCount(uncalculated, 'formula')} saved without a result`] : [];
  return { text: paragraphs(sheets), notes };
};

function cellValue(cell: XmlElement, { strings, clocks, extraDays }: Workbook): string {
  const { t: type = 'n', s: style = 0 } = cell.attributes;
  if (type === 'inlineStr') return stringOf(cell);
  const stored = findAll(cell, 'v')[0]?.text ?? '';
  if (stored === '') return '';
  if (type === 's') return strings[Number(stored)] ?? '';
  if (type === 'b') return stored === '0' ? 'FALSE' : 'TRUE';
  if (type !== 'n') return stored;
  const number = Number(stored);
  const clock = number >= 0 ? clocks[Number(style)] : undefined;
  if (clock === 'time') return format('[hh]:mm:ss', number);
  if (clock === 'date') return format('yyyy-mm-dd hh:mm:ss', number + extraDays).replace(' 00:00:00', '');
  // Excel writes 1.1 as 1.1000000000000001, which is the same double.
  return /^-?\d+$/.test(stored) ? stored : String(number);
}

/** Leaves out the pronunciation that Japanese text carries. */
function stringOf(element: XmlElement): string {
  return findAll(element, 't', 'rPh')
    .map(({ name, text }) => (name === 't' ? text : ''))
    .join('')
    .replace(/_x([\da-f]{4})_/gi, (_, code: string) => String.fromCharCode(Number.parseInt(code, 16)));
}

function clocksOf(styles: XmlElement | undefined): (Clock | undefined)[] {
  const own = findAll(findAll(styles, 'numFmts')[0], 'numFmt');
  const codes = new Map(own.map(({ attributes }) => [attributes.numFmtId, attributes.formatCode]));
  return findAll(findAll(styles, 'cellXfs')[0], 'xf').map(({ attributes: { numFmtId } }) => {
    const code = codes.get(numFmtId);
    if (code === undefined) return builtInClock(Number(numFmtId));
    if (!isDateFormat(code)) return undefined;
    const signs = code.replace(/"[^"]*"|\\.|\[[^\]]{3,}\]/g, '');
    return /[hs]/i.test(signs) && !/[dy]/i.test(signs) ? 'time' : 'date';
  });
}

/** The formats that a file names only by their number in the standard. */
function builtInClock(id: number): Clock | undefined {
  const within = (first: number, last: number): boolean => first <= id && id <= last;
  if (within(18, 21) || within(32, 33) || within(45, 47)) return 'time';
  return within(14, 22) || within(27, 36) || within(50, 58) ? 'date' : undefined;
}
