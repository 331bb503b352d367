import type { Status } from '../span.ts';
import { AMOUNT_FIELDS, type AmountField, FIELD_NAMES, LABEL_FIELDS, STATUS_NAMES } from './fields.ts';
import { type Phrase, wordsOf } from './words.ts';

/** A field of ours, or an attribute's key after `@`, with a value. */
export interface Label {
  readonly key: string;
  readonly value: string;
  /** The value is only the start. */
  readonly open?: boolean;
}

export type Measure = 'cost' | 'tokens' | 'duration' | 'spans' | 'rating' | 'started';
type Operator = '=' | '<' | '<=' | '>' | '>=';

type Condition =
  /** `attribute` is the other way to read a text such as `user.id:42`. Either may match. */
  | { readonly type: 'text'; readonly text: string; readonly phrase: Phrase; readonly attribute?: Label }
  | { readonly type: 'label'; readonly anyOf: readonly Label[] }
  | { readonly type: 'status'; readonly anyOf: readonly Status[] }
  | { readonly type: 'thumb'; readonly thumb: string }
  | { readonly type: 'amount'; readonly measure: Measure; readonly operator: Operator; readonly amount: number };

/** A trace matches a filter when it meets every term. */
export type Term = Condition & { readonly negated: boolean };

/** The filter cannot be read. The message says which term, and how to write it. */
export class FilterError extends Error {}

/** Room for a pasted error message, well within SQLite's limits. */
const MAX_TERMS = 64;

/** The index finds a phrase across the cuts in a long text only up to about this length. */
const MAX_PHRASE_BYTES = 160;

/** A quote that is still open runs to the end, as it does while it is typed. */
export const TERM = /(?:["“„][^"“”]*["“”]?|[^\s"“„])+/g;
const QUOTES = /["“”„]/g;
const FIELD = /^(@?[\p{L}_][\p{L}\p{N}_./-]*)(:?(?:<=|>=|<|>|=)|:)(.+)$/su;

/** Reads a filter such as `refund status:failed tool:pay user.id:42 cost>0.01 last:2d`. Throws a `FilterError`. */
export function parseFilter(text: string, now = Date.now()): Term[] {
  const terms = [...new Set(joinComparisons(text).match(TERM))].map((written): Term => {
    // Neither `-500` nor `--force` is meant to leave anything out.
    const negated = /^-[\p{L}"“„@]/u.test(written);
    return { ...conditionOf(negated ? written.slice(1) : written, now), negated };
  });
  if (terms.length > MAX_TERMS) {
    throw new FilterError(`A filter has at most ${MAX_TERMS} terms. Put a long text in quotes, or use a part of it.`);
  }
  // A dash or an arrow between pasted words is not meant as a term.
  const worded = terms.filter((term) => term.type !== 'text' || term.phrase.words.length > 0);
  return worded.some(({ type }) => type === 'text') ? worded : terms;
}

function joinComparisons(text: string): string {
  return text.replace(
    /"[^"]*"?|\b(cost|tokens|duration|spans|rating) ?([<>]=?) ?(?=[$\d.])/gi,
    (all, field, operator) => (field ? field + operator : all),
  );
}

function conditionOf(written: string, now: number): Condition {
  const [, key = '', sign = '', value = ''] = FIELD.exec(written) ?? [];
  if (!key) return textOf(written);
  const field = key.toLowerCase();
  const operator = (sign.replace(':', '') || '=') as Operator;
  const refuse = (advice: string): never => {
    throw new FilterError(`“${written}” cannot be read. ${advice} To search for it as text, put it in quotes.`);
  };
  if (Object.hasOwn(AMOUNT_FIELDS, field)) {
    const { units, examples }: AmountField = AMOUNT_FIELDS[field as keyof typeof AMOUNT_FIELDS];
    const amount = amountOf(value, units) ?? refuse(`Write it like ${field}${examples[0]}.`);
    if (field !== 'last') return { type: 'amount', measure: field as Measure, operator, amount };
    if (operator !== '=') refuse(`Write it like last${examples[0]}.`);
    return { type: 'amount', measure: 'started', operator: '>=', amount: now - amount };
  }
  if (operator !== '=') {
    const compares = FIELD_NAMES.includes(field) || /^[$\d]/.test(value);
    return compares ? refuse('Only cost, tokens, duration, spans and rating can be compared.') : textOf(written);
  }
  if (Object.hasOwn(LABEL_FIELDS, field) || field.startsWith('@')) {
    return { type: 'label', anyOf: alternatives(value).map((one) => labelOf(field, one)) };
  }
  const choice = value.replace(QUOTES, '').toLowerCase();
  switch (field) {
    case 'status': {
      const advice = `A status is one of ${Object.keys(STATUS_NAMES).join(', ')}.`;
      return { type: 'status', anyOf: alternatives(choice).map((name) => statusOf(name) ?? refuse(advice)) };
    }
    case 'thumb':
      return choice === 'up' || choice === 'down' ? { type: 'thumb', thumb: choice } : refuse('A thumb is up or down.');
    case 'after':
    case 'before': {
      const amount = startOfDay(choice) ?? refuse(`Write the day like ${field}:2026-03-31.`);
      return { type: 'amount', measure: 'started', operator: field === 'after' ? '>=' : '<', amount };
    }
  }
  const meant = FIELD_NAMES.find((name) => isSlipOf(field, name));
  if (meant) refuse(`Did you mean ${meant}${sign}${value}? For an attribute of that name, write @${written}.`);
  return { ...textOf(written, false), attribute: labelOf(`@${field}`, value) };
}

function textOf(written: string, mayGoOn = true): Condition & { readonly type: 'text' } {
  const text = written.replace(QUOTES, ' ').trim();
  const all = wordsOf(text);
  let bytes = 0;
  const words = all.filter((word, at) => {
    bytes += Buffer.byteLength(word) + 1;
    return at === 0 || bytes <= MAX_PHRASE_BYTES;
  });
  // A search for order 12 is not one for order 123, and a short start would match nearly everything.
  const isStart = mayGoOn && !/["“”]$/.test(written) && !/^(.{0,2}|\d{1,7})$/u.test(words.at(-1) ?? '');
  return { type: 'text', text, phrase: { words, open: isStart || written.endsWith('*') } };
}

function alternatives(value: string): string[] {
  return value.match(/(?:["“„][^"“”]*["“”]?|[^,])+/g) ?? [value];
}

function labelOf(key: string, value: string): Label {
  return { key, value: value.replace(/\*$/, '').replace(QUOTES, ''), open: value.endsWith('*') };
}

/** The API's names are understood too. */
function statusOf(name: string): Status | undefined {
  if (name === 'error' || name === 'ok') return name === 'ok' ? 'success' : 'failure';
  return Object.entries(STATUS_NAMES).find((names) => names.includes(name))?.[1];
}

/** A comma is refused, as it may be a decimal mark or set off thousands. */
function amountOf(value: string, units: AmountField['units']): number | undefined {
  const [, number, unit = ''] = /^\$?(\d{1,15}(?:\.\d+)?|\.\d+)([a-z]*)$/.exec(value.toLowerCase()) ?? [];
  return number !== undefined && Object.hasOwn(units, unit) ? Number(number) * (units[unit] ?? 1) : undefined;
}

/** In the machine's time zone, as the overview's days are. */
function startOfDay(day: string): number | undefined {
  const date = new Date(`${day}T00:00`);
  return /^\d{4}-\d\d-\d\d$/.test(day) && date.getDate() === Number(day.slice(-2)) ? date.getTime() : undefined;
}

/** Two neighbours swapped, or in a longer name one letter left out. */
function isSlipOf(typed: string, name: string): boolean {
  return [...name].some((letter, at) => {
    const [start, next, end] = [name.slice(0, at), name.charAt(at + 1), name.slice(at + 2)];
    return typed === start + next + letter + end || (name.length > 5 && next !== '' && typed === start + next + end);
  });
}
