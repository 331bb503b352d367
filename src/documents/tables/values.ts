import { parseAllDocuments, visit } from 'yaml';
import { Lines } from '../passages/lines.ts';
import { walkJson } from '../readers/json-values.ts';

/** A parsed value. An integer too large for a number is a string of its digits behind `EXACT`. */
export type Value = string | number | boolean | null | Value[] | Members;
export interface Members {
  [key: string]: Value;
}

const EXACT = '\0';
const STRING = String.raw`"[^"\\]*(?:\\.[^"\\]*)*"`;
const COMMENT = String.raw`//.*|/\*[^]*?\*/`;
const HAS_LONG_INTEGER = /(?:^|[:,[\s])-?\d{16}/;
const LONG_INTEGER = new RegExp(String.raw`${STRING}|(?<![\w.+-])(-?\d{16,})(?![\d.eE])`, 'g');
const COMMENTS = new RegExp(`${STRING}|(${COMMENT})`, 'g');
/** Python writes these for a missing number. */
const SLIPS = new RegExp(String.raw`${STRING}|(,(?=\s*[\]}]))|(-?Infinity|NaN)`, 'g');
/** A mask at the start of a value would read as an alias. */
const [MASK, PLAIN_MASK] = ['***MASKED***', '___MASKED___'];

export function isMembers(value: Value | undefined): value is Members {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** The digits of an integer that was too large for a number. */
export function exactDigits(text: string): string | undefined {
  return text.startsWith(EXACT) && /^-?\d+$/.test(text.slice(1)) ? text.slice(1) : undefined;
}

export function stringify(value: Value): string {
  const text = JSON.stringify(value);
  return text.includes('\\u0000') ? text.replace(/(?<!\\)"\\u0000(-?\d+)"/g, '$1') : text;
}

/** JSON, with comments, trailing commas and NaN allowed. `undefined` when it is none. */
export function tryJson(text: string): Value | undefined {
  return tryStrict(text) ?? tryStrict(mended(text));
}

/** Throws an error that names the line. */
export function parseJson(text: string): Value {
  const value = tryJson(text);
  if (value !== undefined) return value;
  walkJson(new Lines(text), 0, text.length, () => {});
  throw new Error('Invalid JSON');
}

function tryStrict(text: string): Value | undefined {
  const exact = (written: string, digits?: string): string =>
    digits === undefined || Number.isSafeInteger(Number(digits)) ? written : `"\\u0000${digits}"`;
  try {
    return JSON.parse(HAS_LONG_INTEGER.test(text) ? text.replace(LONG_INTEGER, exact) : text);
  } catch {
    return undefined;
  }
}

/** Every line keeps its number. */
function mended(text: string): string {
  return text
    .replace(COMMENTS, (written, comment?: string) => (comment ? comment.replace(/[^\n]/g, '') : written))
    .replace(SLIPS, (written, comma?: string, missing?: string) => (comma ? '' : missing ? 'null' : written));
}

/** Several documents in one file are a list. Throws an error that names the line. */
export function parseYaml(text: string): Value {
  const options = { intAsBigInt: true, merge: true, uniqueKeys: false, logLevel: 'error' } as const;
  const values = parseAllDocuments(text.replaceAll(MASK, PLAIN_MASK), options).map((document): Value => {
    const [error] = document.errors;
    if (error) throw new Error(`Invalid YAML at line ${error.linePos?.[0].line ?? 1}`);
    visit(document, {
      Scalar(role, node) {
        const { value, source = '' } = node;
        if (typeof value === 'string') node.value = value.replaceAll(PLAIN_MASK, MASK);
        else if (typeof value === 'symbol' || value === null) return;
        // A key, a code with a leading zero and a date stay as written.
        else if (role === 'key' || /^0\d+$/.test(source) || typeof value === 'object') node.value = source;
        else if (typeof value === 'bigint')
          node.value = Number.isSafeInteger(Number(value)) ? Number(value) : EXACT + value;
      },
    });
    return document.toJS({ maxAliasCount: 10_000 });
  });
  const held = values.filter((value) => value !== null);
  return held.length === 1 ? (held[0] ?? null) : held;
}
