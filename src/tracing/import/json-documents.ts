import { setImmediate as nextTick } from 'node:timers/promises';
import { createScanner, type JSONScanner } from 'jsonc-parser';

/** Trace formats need about ten levels, and four more for each level of a nested attribute. */
const MAX_JSON_DEPTH = 200;
/** About 10 ms of parsing. */
const CHARACTERS_PER_STEP = 256 * 1024;

/** The scanner's token kinds. The package declares them as a const enum, which cannot be imported. */
const TOKEN = { openObject: 1, closeObject: 2, openArray: 3, closeArray: 4, comma: 5, colon: 6, string: 10, end: 17 };
const NUMBER_TOKEN = 11;
const LITERALS = new Map<number, unknown>([
  [7, null],
  [8, true],
  [9, false],
]);

export type JsonDocument = { readonly line: number } & ({ readonly value: unknown } | { readonly problem: string });

/**
 * Reads JSON, or JSON Lines, or any run of JSON documents. It differs from `JSON.parse` in what traces need: an integer
 * too large for a number comes as its digits, the event loop runs between steps, and a broken document does not hide
 * those after it.
 */
export async function* jsonDocuments(text: string): AsyncGenerator<JsonDocument> {
  const scanner = createScanner(text, true);
  const lineAt = lineCounter(text);
  const nextDocument = /[\r\n][{[]/g;
  let nextPause = CHARACTERS_PER_STEP;
  while (scanner.scan() !== TOKEN.end) {
    if (scanner.getToken() === TOKEN.comma) continue;
    const start = scanner.getTokenOffset();
    const line = lineAt(start);
    const parser = new DocumentParser(scanner);
    try {
      do {
        if (scanner.getPosition() < nextPause) continue;
        await nextTick();
        nextPause = scanner.getPosition() + CHARACTERS_PER_STEP;
      } while (!parser.advance(nextPause));
      yield { line, value: parser.document };
    } catch (error) {
      if (!(error instanceof SyntaxError)) throw error;
      const failedAt = scanner.getTokenOffset();
      nextDocument.lastIndex = start;
      const resume = nextDocument.exec(text)?.index ?? text.length;
      yield { line: lineAt(Math.min(failedAt, resume)), problem: failedAt > resume ? CUT_SHORT : error.message };
      scanner.setPosition(resume);
      // The same text may be read again, so the position no longer says how much work was done.
      if (failedAt > resume) nextPause -= failedAt - resume;
    }
  }
}

const CUT_SHORT = 'the JSON is cut short';

type Container = unknown[] | Record<string, unknown>;

/** Parses the document that starts at the scanner's token, and can stop between any two values. */
class DocumentParser {
  document: unknown;
  readonly #scanner: JSONScanner;
  readonly #open: Container[] = [];

  constructor(scanner: JSONScanner) {
    this.#scanner = scanner;
  }

  /** Returns whether the document is complete, or else stops just after `position`. */
  advance(position: number): boolean {
    do {
      const parent = this.#open.at(-1);
      if (parent) this.#readMember(parent);
      else this.document = this.#readValue();
    } while (this.#open.length > 0 && this.#scanner.getPosition() < position);
    return this.#open.length === 0;
  }

  #readMember(parent: Container): void {
    const scanner = this.#scanner;
    const isArray = Array.isArray(parent);
    const closing = isArray ? TOKEN.closeArray : TOKEN.closeObject;
    const isFirst = scanner.getToken() === TOKEN.openArray || scanner.getToken() === TOKEN.openObject;
    if (scanner.scan() !== closing && !isFirst) this.#skip(TOKEN.comma, 'a comma');
    if (scanner.getToken() === closing) {
      this.#open.pop();
    } else if (isArray) {
      parent.push(this.#readValue());
    } else {
      const key = scanner.getTokenValue();
      this.#skip(TOKEN.string, 'a name in double quotes');
      this.#skip(TOKEN.colon, 'a colon');
      const value = this.#readValue();
      if (key !== '__proto__') parent[key] = value;
    }
  }

  /** A container comes back empty, and is filled by the calls that follow. */
  #readValue(): unknown {
    const token = this.#scanner.getToken();
    const text = this.#scanner.getTokenValue();
    if (this.#scanner.getTokenError()) this.#fail('a complete string or number');
    if (token === TOKEN.string) return text;
    if (token === NUMBER_TOKEN) return largeInteger(text) ?? Number(text);
    if (LITERALS.has(token)) return LITERALS.get(token);
    // Python writes these, although JSON has no such values.
    if (text === 'NaN' || text === 'Infinity') return Number(text);
    if (token !== TOKEN.openArray && token !== TOKEN.openObject) this.#fail('a value');
    if (this.#open.length === MAX_JSON_DEPTH)
      throw new SyntaxError(`the JSON is nested more than ${MAX_JSON_DEPTH} deep`);
    const container = token === TOKEN.openArray ? [] : {};
    this.#open.push(container);
    return container;
  }

  #skip(token: number, expected: string): void {
    if (this.#scanner.getToken() !== token || this.#scanner.getTokenError()) this.#fail(expected);
    this.#scanner.scan();
  }

  #fail(expected: string): never {
    const end = this.#scanner.getToken() === TOKEN.end;
    throw new SyntaxError(end ? CUT_SHORT : `this is not valid JSON (expected ${expected})`);
  }
}

/** The digits of an integer that a number would round, written with or without `.0`. */
function largeInteger(text: string): string | undefined {
  return Number.isSafeInteger(Number(text)) ? undefined : /^(-?\d+)(?:\.0+)?$/.exec(text)?.[1];
}

/** Gives the line of each offset, for offsets that never go back. */
function lineCounter(text: string): (offset: number) => number {
  const lineEnd = /\r\n?|\n/g;
  let line = 1;
  let next = lineEnd.exec(text);
  return (offset) => {
    for (; next && next.index < offset; next = lineEnd.exec(text)) line++;
    return line;
  };
}
