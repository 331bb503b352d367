/** What the text of one cell could be. Only its column can tell what it is. */
export type Kind =
  | 'text'
  | 'missing'
  | 'boolean'
  | 'integer'
  /** Digits that a number would spoil: a leading zero, a telephone number, or more than 64 bits hold. */
  | 'code'
  /** A number whose decimal mark is surely a point, or surely a comma. */
  | 'point'
  | 'comma'
  /** `1.234` and `1,234`, where the mark may also group thousands. */
  | 'point-or-group'
  | 'comma-or-group'
  | 'date'
  | 'day-first'
  | 'month-first'
  | 'either-first'
  | 'short-year';

export type DecimalMark = '.' | ',';

export const PLAIN_NUMBER = /^-?(?:0|[1-9]\d{0,14})(?:\.\d+)?$/;
const MISSING = /^(?:n\/?a|n\.a\.|nan|null|none|nil|\\N|[-–—?]|--|#(?:n\/a|div\/0!|value!|ref!|name\?|num!|null!))$/i;
/** As an East Asian keyboard types a number. */
const FULL_WIDTH = /^[－＋]?[０-９][０-９．，]*$/;
const BOOLEAN = /^(?:true|false)$/i;
const UNIT = String.raw`[A-Z]{0,2}\p{Sc}|%|USD|EUR|GBP|CHF|JPY|CAD|AUD|INR`;
/** Signs and a unit around the digits. Accountants write a loss in brackets, or with the minus behind it. */
const DRESSED = new RegExp(
  String.raw`^(\()?([-+−–])?\s?(${UNIT})?\s?([-−])?([.,]?\d[\d.,'’\s]*?)([eE][-+]?\d{1,3})?\s?(${UNIT})?(-)?(\))?$`,
  'u',
);
const WITH_POINT = /^(?:\d*|[1-9]\d{0,2}(?:(?:,\d\d)*(?:,\d{3})+|(?:['’\s]\d{3})+))(?:\.\d+)?$/;
const WITH_COMMA = /^(?:\d*|[1-9]\d{0,2}(?:(?:\.\d{3})+|(?:['’\s]\d{3})+))(?:,\d+)?$/;
const MAX_INTEGER = 2n ** 63n - 1n;

const TIME = String.raw`(?:,?[ T]\s*(\d\d?)(:\d\d(?::\d\d(?:\.\d+)?)?)\s?([AP]M)?)?`;
const ISO_DATE = /^\d{4}-\d\d-\d\d(?:$|[ T]\d\d:)/;
const NUMERIC_DATE = new RegExp(String.raw`^(\d{1,4})([-/.]) ?(\d\d?)\2 ?(\d{1,4})${TIME}$`, 'i');
const NAMED_DATE = new RegExp(
  String.raw`^(?:(\d\d?)(?:st|nd|rd|th|\.)?[- ]([a-z]{3,9})\.?|([a-z]{3,9})\.? (\d\d?)(?:st|nd|rd|th)?),?[- ](\d{4})${TIME}$`,
  'i',
);
const MONTHS = 'january february march april may june july august september october november december'.split(' ');
/** Longer text is no number and no date. */
const MAX_CHARACTERS = 48;

export function kindOf(text: string): Kind {
  if (PLAIN_NUMBER.test(text)) {
    const point = text.indexOf('.');
    if (point < 0) return 'integer';
    return text.length - point === 4 && /^-?[1-9]\d{0,2}\./.test(text) ? 'point-or-group' : 'point';
  }
  if (text.length > MAX_CHARACTERS) return /^\d+$/.test(text) ? 'code' : 'text';
  if (ISO_DATE.test(text)) return 'date';
  if (FULL_WIDTH.test(text)) return kindOf(text.normalize('NFKC'));
  if (!/\d/.test(text)) return MISSING.test(text) ? 'missing' : BOOLEAN.test(text) ? 'boolean' : 'text';
  return kindOfDate(text) ?? kindOfNumber(text) ?? (MISSING.test(text) ? 'missing' : 'text');
}

function kindOfNumber(text: string): Kind | undefined {
  const [, open, sign, , , digits, exponent, , , close] = DRESSED.exec(text) ?? [];
  if (digits === undefined || Boolean(open) !== Boolean(close)) return undefined;
  if (/^0\d/.test(digits) || (sign === '+' && /^[\d\s]{8,}$/.test(digits))) return 'code';
  const [point, comma] = [WITH_POINT.test(digits), WITH_COMMA.test(digits)];
  if (!point || !comma) return point ? 'point' : comma ? 'comma' : undefined;
  if (/[.,]/.test(digits)) return digits.includes('.') ? 'point-or-group' : 'comma-or-group';
  return exponent || BigInt(digits.replace(/\D/g, '')) <= MAX_INTEGER ? 'integer' : 'code';
}

/** The currency or percent sign of a number. */
export function unitOf(text: string): string | undefined {
  const match = DRESSED.exec(text);
  return match?.[3] ?? match?.[7];
}

/** A number as SQLite reads it, every digit kept. `undefined` when it is none under that mark. */
export function plainNumber(text: string, mark: DecimalMark): string | undefined {
  if (FULL_WIDTH.test(text)) return plainNumber(text.normalize('NFKC'), mark);
  const [, open, sign, , innerSign, digits, exponent = '', , lastSign, close] = DRESSED.exec(text) ?? [];
  if (digits === undefined || Boolean(open) !== Boolean(close)) return undefined;
  if (!(mark === '.' ? WITH_POINT : WITH_COMMA).test(digits)) return undefined;
  const isNegative = open || innerSign || lastSign || (sign && sign !== '+');
  const [whole = '', fraction] = digits.split(mark);
  return `${isNegative ? '-' : ''}${whole.replace(/\D/g, '') || '0'}${fraction ? `.${fraction}` : ''}${exponent}`;
}

function kindOfDate(text: string): Kind | undefined {
  const [, first, separator, , last = ''] = NUMERIC_DATE.exec(text) ?? [];
  if (first === undefined) return isoDate(text, 'day-first') ? 'date' : undefined;
  // With points and no full year it is as likely a version.
  if (first.length < 4 && last.length < 4) return last.length === 2 && separator === '/' ? 'short-year' : undefined;
  const [dayFirst, monthFirst] = [isoDate(text, 'day-first'), isoDate(text, 'month-first')];
  if (!dayFirst || !monthFirst) return dayFirst ? 'day-first' : monthFirst ? 'month-first' : undefined;
  // Nobody puts the month first between points.
  return first.length === 4 ? 'date' : separator === '.' ? 'day-first' : 'either-first';
}

/** `2026-04-03`, with the time if there is one. `undefined` when it is no date in that order. */
export function isoDate(text: string, order: 'day-first' | 'month-first'): string | undefined {
  const [, a = '', , b = '', c = '', ...time] = NUMERIC_DATE.exec(text) ?? [];
  if (a.length === 4) return written(a, Number(b), Number(c), time);
  if (a) return order === 'day-first' ? written(c, Number(b), Number(a), time) : written(c, Number(a), Number(b), time);
  const [, day, name, nameFirst, dayLast, year, ...namedTime] = NAMED_DATE.exec(text) ?? [];
  const month = MONTHS.findIndex((each) => each.startsWith((name ?? nameFirst ?? '?').toLowerCase())) + 1;
  return year === undefined ? undefined : written(year, month, Number(day ?? dayLast), namedTime);
}

function written(
  year: string,
  month: number,
  day: number,
  [hour, rest, half]: readonly (string | undefined)[],
): string | undefined {
  if (year.length !== 4 || month < 1 || month > 12 || day < 1 || day > 31) return undefined;
  const two = (number: number): string => String(number).padStart(2, '0');
  const hours = half ? (Number(hour) % 12) + (half.toUpperCase() === 'PM' ? 12 : 0) : Number(hour);
  return `${year}-${two(month)}-${two(day)}${hour === undefined ? '' : ` ${two(hours)}${rest}`}`;
}

export function isIsoDate(text: string): boolean {
  return ISO_DATE.test(text);
}
