import { formatCount } from '../../base/format.ts';
import { type DecimalMark, isIsoDate, isoDate, type Kind, kindOf, PLAIN_NUMBER, plainNumber, unitOf } from './cells.ts';
import type { Row, Table } from './table.ts';
import { exactDigits, stringify, type Value } from './values.ts';

type ColumnType = 'empty' | 'number' | 'boolean' | 'date' | 'json' | 'text';

/** How a column is read, going by all its values so far. */
export interface Column {
  readonly name: string;
  readonly type: ColumnType;
  /** How many rows have a value. */
  readonly filled: number;
  /** Two readings with the same key convert alike. */
  readonly key: string;
  /** Ends a sentence that starts with the column's name. */
  readonly note?: string;
  /** A number may stay a string, which SQLite converts without losing a digit. */
  convert(value: Value): string | number | null;
}

type Seen = Kind | 'json';
type Reading = Omit<Column, 'name' | 'filled' | 'key'> & { readonly variant?: string };

const NUMBERS: readonly Seen[] = ['integer', 'point', 'comma', 'point-or-group', 'comma-or-group'];
const DATES: readonly Seen[] = ['date', 'day-first', 'month-first', 'either-first', 'short-year'];
/** After this many words, and far fewer numbers, a column is text, and its cells are no longer examined. */
const SETTLED_TEXT = 2000;

/** The values of one column, counted by kind. */
class Tally {
  filled = 0;
  /** Numbers that JSON or YAML wrote as such. */
  typed = 0;
  /** Some number is not written as SQLite reads it. */
  isDressed = false;
  /** Some string would not be the same again after being a number, as the version "1.10". */
  isFragile = false;
  readonly units = new Set<string>();
  readonly #kinds = new Map<Seen, { count: number; readonly example: string }>();
  #isText = false;

  see(value: Value): void {
    this.filled++;
    if (this.#isText) return;
    if (typeof value === 'string') this.#seeText(exactDigits(value) ?? value.trim());
    else if (typeof value === 'number') this.#seeNumber();
    else this.#add(typeof value === 'boolean' ? 'boolean' : 'json', '');
  }

  count(...kinds: readonly Seen[]): number {
    return kinds.reduce((sum, kind) => sum + (this.#kinds.get(kind)?.count ?? 0), 0);
  }

  example(...kinds: readonly Seen[]): string {
    const examples = kinds.map((kind) => this.#kinds.get(kind)?.example);
    return JSON.stringify(examples.find(Boolean)?.slice(0, 40).toWellFormed() ?? '…');
  }

  #seeNumber(): void {
    this.typed++;
    this.#add('integer', '');
  }

  #seeText(text: string): void {
    const kind = text === '' ? 'missing' : kindOf(text);
    const count = this.#add(kind, text);
    if (kind === 'text') this.#isText = count > SETTLED_TEXT && count > this.filled * 0.9;
    else if (!NUMBERS.includes(kind)) return;
    else if (PLAIN_NUMBER.test(text)) this.isFragile ||= kind !== 'integer' && text.endsWith('0');
    else {
      this.isDressed = true;
      this.isFragile ||= !/^-?\d+$/.test(text);
      const unit = unitOf(text);
      if (unit) this.units.add(unit);
    }
  }

  #add(kind: Seen, example: string): number {
    const known = this.#kinds.get(kind);
    if (known) return ++known.count;
    this.#kinds.set(kind, { count: 1, example });
    return 1;
  }
}

/** Decides each column's type from all of its values, so that one cell is never guessed at alone. */
export class Profile {
  readonly #table: Table;
  readonly #tallies: Tally[] = [];
  rows = 0;

  constructor(table: Table) {
    this.#table = table;
  }

  see(rows: readonly Row[]): void {
    const { names, isTyped } = this.#table;
    while (this.#tallies.length < names.length) this.#tallies.push(new Tally());
    this.rows += rows.length;
    for (const [at, tally] of this.#tallies.entries()) {
      for (const row of rows) {
        const value = row[at];
        if (value !== undefined && value !== null && (isTyped || value !== '')) tally.see(value);
      }
    }
  }

  columns(): Column[] {
    const { names, isTyped, mayUseCommas } = this.#table;
    const marks = new Set(this.#tallies.flatMap((tally) => (isNumeric(tally) && markOf(tally)) || []));
    const ofFile = marks.size === 1 ? [...marks][0] : undefined;
    return names.map((name, at) => {
      const tally = this.#tallies[at] ?? new Tally();
      const usual = ofFile ?? (mayUseCommas || tally.count('comma-or-group') > 0 ? undefined : '.');
      const { variant = '', convert, ...reading } = read(tally, isTyped, markOf(tally) ?? usual);
      const orNull = (value: Value): string | number | null => (value === '' ? null : convert(value));
      return {
        ...reading,
        name,
        filled: tally.filled,
        key: reading.type + variant,
        convert: isTyped ? convert : orNull,
      };
    });
  }
}

function isNumeric(tally: Tally): boolean {
  const numbers = tally.count(...NUMBERS, 'code');
  return numbers > 0 && numbers * 2 >= tally.filled - tally.count('missing');
}

function markOf(tally: Tally): DecimalMark | undefined {
  return tally.count('comma') > 0 ? ',' : tally.count('point') > 0 ? '.' : undefined;
}

function read(tally: Tally, isTyped: boolean, mark: DecimalMark | undefined): Reading {
  const values = tally.filled - tally.count('missing');
  if (tally.filled === 0) return { type: 'empty', convert: asText };
  if (values === 0) return text();
  if (tally.count('boolean') === values) return { type: 'boolean', convert: asBoolean };
  if (tally.count('json') * 2 >= values) return { type: 'json', convert: asText };
  if (tally.count(...DATES) * 2 > values) return readDates(tally);
  return isNumeric(tally) ? readNumbers(tally, isTyped, mark) : text();
}

function text(note?: string): Reading {
  return { type: 'text', note, convert: asText };
}

function readNumbers(tally: Tally, isTyped: boolean, mark: DecimalMark | undefined): Reading {
  const unclear: Seen[] = ['point-or-group', 'comma-or-group'];
  const [unit, otherUnit] = tally.units;
  if (tally.count('code') > 0) return text(`is text, to keep every digit of values such as ${tally.example('code')}`);
  if (otherUnit) return text(`stays text, as it mixes the units ${unit} and ${otherUnit}`);
  if (tally.count('point') > 0 && tally.count('comma') > 0)
    return text(`stays text, as it mixes decimal marks: ${tally.example('point')} and ${tally.example('comma')}`);
  if (!mark && tally.count(...unclear) > 0)
    return text(`stays text, as the mark in ${tally.example(...unclear)} may set off decimals or thousands`);
  const missing = tally.count('missing');
  const others = tally.filled - missing - tally.count(...NUMBERS);
  if (isTyped && tally.typed === 0 && (tally.isFragile || others > 0))
    return text(others > 0 ? undefined : 'holds numbers as strings: use CAST(… AS REAL) to compute or sort');
  const notes = [
    unit && `was read without its ${unit} sign`,
    missing > 0 && `has NULL for ${formatCount(missing, 'value')} such as ${tally.example('missing')}`,
    others > 0 &&
      `holds ${formatCount(others, 'value')} of text among its numbers, such as ${tally.example('text', ...DATES)}, ` +
        `which sum and avg count as 0: leave text out with typeof(…) <> 'text'`,
  ];
  const isPlain = !tally.isDressed && mark !== ',' && missing === 0;
  return {
    type: 'number',
    variant: mark === ',' ? mark : '',
    note: notes.filter(Boolean).join(', and ') || undefined,
    convert(value) {
      if (typeof value !== 'string') return typeof value === 'number' ? value : asText(value);
      if (isPlain || (mark !== ',' && PLAIN_NUMBER.test(value))) return value;
      const written = exactDigits(value) ?? value.trim();
      return plainNumber(written, mark ?? '.') ?? (written === '' || kindOf(written) === 'missing' ? null : value);
    },
  };
}

function readDates(tally: Tally): Reading {
  const [days, months] = [tally.count('day-first'), tally.count('month-first')];
  if (tally.count('short-year') > 0)
    return text(`stays text, as ${tally.example('short-year')} does not say which part is the year`);
  if (days > 0 && months > 0)
    return text(`stays text, as it mixes orders: ${tally.example('day-first')} and ${tally.example('month-first')}`);
  if (days + months === 0 && tally.count('either-first') > 0)
    return text(`stays text, as ${tally.example('either-first')} may have the day or the month first`);
  const order = months > 0 ? 'month-first' : 'day-first';
  return {
    type: 'date',
    variant: order,
    note: days + months > 0 ? `was read as YYYY-MM-DD from ${order} dates such as ${tally.example(order)}` : undefined,
    convert(value) {
      if (typeof value !== 'string' || isIsoDate(value)) return asText(value);
      return isoDate(value, order) ?? (kindOf(value) === 'missing' ? null : value);
    },
  };
}

function asText(value: Value): string {
  return typeof value === 'string' ? (exactDigits(value) ?? value) : stringify(value);
}

function asBoolean(value: Value): number | null {
  const written = String(value).trim().toLowerCase();
  return written === 'true' ? 1 : written === 'false' ? 0 : null;
}
