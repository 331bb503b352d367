/** Attributes, or an object inside one. Any application may have written it, so nothing about it is assumed. */
export type Fields = Readonly<Record<string, unknown>>;

/** Beyond this, indentation would grow with the square of the nesting and help nobody. */
const MAX_INDENT = 24;

/** Only a run of digits this long can be an integer that a double cannot hold. */
const LONG_DIGITS = /\d{16}/;

const { rawJSON } = JSON as unknown as { rawJSON(text: string): unknown };

function keepLargeIntegers(_key: string, value: unknown, context?: { source?: string }): unknown {
  const inexact = Number.isInteger(value) && !Number.isSafeInteger(value);
  return inexact && context?.source ? rawJSON(context.source) : value;
}

/** A structure may be recorded as itself or as JSON text. Text that is no JSON comes back unchanged. */
export function decoded(value: unknown): unknown {
  if (typeof value !== 'string' || !/^\s*[[{]/.test(value)) return value;
  try {
    return JSON.parse(value, LONG_DIGITS.test(value) ? keepLargeIntegers : undefined);
  } catch {
    return value;
  }
}

const NO_FIELDS: Fields = {};

export function fieldsOf(value: unknown): Fields {
  const fields = decoded(value);
  return typeof fields === 'object' && fields !== null && !Array.isArray(fields) ? (fields as Fields) : NO_FIELDS;
}

/** A lone value counts as a list of one. */
export function listOf(value: unknown): readonly unknown[] {
  const list = decoded(value);
  if (list === undefined || list === null || list === '') return [];
  return Array.isArray(list) ? list : [list];
}

export function textOf(value: unknown): string | undefined {
  if (value === undefined || value === null) return undefined;
  if (typeof value === 'string') return value;
  try {
    return JSON.stringify(value);
  } catch {
    return '(nested too deeply to show)';
  }
}

export function numberOf(value: unknown): number | undefined {
  const number = typeof value === 'string' && value.trim() !== '' ? Number(value) : value;
  return typeof number === 'number' && Number.isFinite(number) ? number : undefined;
}

/** The first of these keys that has a value, as text. */
export function firstText(fields: Fields, ...keys: readonly string[]): string | undefined {
  return textOf(keys.map((key) => fields[key]).find((value) => value !== undefined && value !== null && value !== ''));
}

/** Undoes flattening: `prefix.0.a`, `prefix.1.a` become `[{ a }, { a }]`, in the order of their numbers. */
export function numbered(fields: Fields, prefix: string): Fields[] {
  const items = new Map<number, [string, unknown][]>();
  for (const key of Object.keys(fields)) {
    const match = key.startsWith(prefix) ? /^\.(\d+)\.(.+)$/.exec(key.slice(prefix.length)) : null;
    if (!match?.[2]) continue;
    const entries = items.get(Number(match[1])) ?? [];
    entries.push([match[2], fields[key]]);
    items.set(Number(match[1]), entries);
  }
  return [...items].sort(([a], [b]) => a - b).map(([, entries]) => Object.fromEntries(entries));
}

/** `prefix.a` and `prefix.b` become `{ a, b }`. */
export function under(fields: Fields, prefix: string): Fields {
  const members = Object.entries(fields).filter(([key]) => key.startsWith(`${prefix}.`));
  return Object.fromEntries(members.map(([key, value]) => [key.slice(prefix.length + 1), value]));
}

export function isJson(text: string): boolean {
  return decoded(text) !== text;
}

/** Lays JSON out for reading. Only white space changes, so every value stays as written. */
export function indented(text: string): string {
  let depth = 0;
  const newLine = (): string => `\n${'  '.repeat(Math.min(depth, MAX_INDENT))}`;
  let inString = false;
  return text.replace(/\\.|"|\{\s*\}|\[\s*\]|[{}[\],:]|\s+/g, (token) => {
    if (token === '"') inString = !inString;
    if (inString || token === '"') return token;
    if (token === ',') return `,${newLine()}`;
    if (token === ':') return ': ';
    if (token === '{' || token === '[') depth++;
    else if (token === '}' || token === ']') depth--;
    else return token.replace(/\s+/, '');
    return token === '{' || token === '[' ? token + newLine() : newLine() + token;
  });
}
