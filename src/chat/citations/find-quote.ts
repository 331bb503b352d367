import type { LineRange } from '../../documents/document.ts';
import { hasLines, type Source } from '../../prompt/source.ts';

/** Each character is a word in scripts that put no spaces between words, or none before a word's particles. */
const UNSPACED = String.raw`[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}]`;
const WORD = String.raw`${UNSPACED}|\d+(?:\.\d+)+|(?:(?!${UNSPACED})[\p{L}\p{N}\p{M}])+`;
/** In prose, punctuation and emphasis may differ from the source's. In code, `a + b` is not `a - b`. */
const PROSE_TOKENS = new RegExp(WORD, 'gu');
const CODE_TOKENS = new RegExp(`${WORD}|[-+*/%=<>!&|]`, 'gu');
const HAS_OPERATOR = /[=<>]|\w [-+*/%] \w|&&|\|\|/;
/** A line's number as the prompt wrote it, and the mark that goes on with a comment. */
const LINE_LEADER = /^(?:\d+\|)?(?:\s*(?:\/\/+|\*|--)\s)?/;
const ELLIPSIS = /\[?(?:\.{3}|…)\]?/;
/** `retry.limit = 3` is also how answers put `limit: 3` and `limit: number = 3`. */
const ASSIGNMENT = /^(?:[\w$-]+\.)*([\w$-]+) ?= ?([^=>\n][^\n]*)$/;
const STRING_ESCAPE = /\\(?:u([\da-f]{4})|[nrt\\])/gi;

/** A text's tokens, each with the index of its line. */
type Tokens = readonly { readonly token: string; readonly line: number }[];

/** Every place where a source holds the quoted words in order. An ellipsis stands for any words left out. */
export type FindQuote = (quote: string, source: Source) => LineRange[];

/** An answer may quote one long source many times, so a finder splits each text only once. */
export function quoteFinder(): FindQuote {
  const split = { prose: new Map<string, Tokens>(), code: new Map<string, Tokens>() };
  const find = (quote: string, text: string): [number, number][] => {
    const [known, pattern] = HAS_OPERATOR.test(quote) ? [split.code, CODE_TOKENS] : [split.prose, PROSE_TOKENS];
    const tokens = known.get(text) ?? tokensOf(text, pattern);
    known.set(text, tokens);
    return linesHolding(
      quote.split(ELLIPSIS).map((fragment) => tokensOf(fragment, pattern)),
      tokens,
    );
  };
  return (quote, source) => {
    const { text, startLine } = source;
    const [, name, value] = ASSIGNMENT.exec(quote) ?? [];
    let places = find(quote, text);
    if (places.length === 0) places = find(withoutEdits(quote), unescaped(text));
    if (places.length === 0 && name && value && hasWords(value))
      places = find(`${name} … ${value}`, text).filter(([first, last]) => first === last);
    if (places.length > 0 && !hasLines(source)) return [source];
    return places.map(([first, last]) => ({ startLine: startLine + first, endLine: startLine + last }));
  };
}

export function hasWords(quote: string): boolean {
  return tokensOf(quote, PROSE_TOKENS).length > 0;
}

/** The first and last line of each place that holds the fragments in order. */
function linesHolding(fragments: readonly Tokens[], tokens: Tokens): [number, number][] {
  const [first, ...others] = fragments.filter((fragment) => fragment.length > 0);
  if (!first) return [];
  const indexOf = (fragment: Tokens, from: number): number => {
    for (let at = from; at + fragment.length <= tokens.length; at++) {
      if (fragment.every(({ token }, offset) => tokens[at + offset]?.token === token)) return at;
    }
    return -1;
  };
  const places: [number, number][] = [];
  for (let start = indexOf(first, 0); start >= 0; start = indexOf(first, start + 1)) {
    let end = start + first.length;
    for (const fragment of others) {
      const at = indexOf(fragment, end);
      if (at < 0) return places;
      end = at + fragment.length;
    }
    places.push([tokens[start]?.line ?? 0, tokens[end - 1]?.line ?? 0]);
  }
  return places;
}

function tokensOf(text: string, pattern: RegExp): Tokens {
  return text.split('\n').flatMap((written, line) => {
    const tokens = written.replace(LINE_LEADER, '').normalize('NFKC').toLowerCase().match(pattern) ?? [];
    return tokens.map((token) => ({ token, line }));
  });
}

/** In prose, brackets mark the writer's own changes: "[T]he [insurance] policy". */
function withoutEdits(quote: string): string {
  if (HAS_OPERATOR.test(quote)) return quote;
  return quote.replace(/\[(\p{L})\](?=\p{L})/gu, '$1').replace(/\[[\p{L} ]+\]/gu, '…');
}

/** A model quotes what a string in JSON or code means, not how it is spelt. No line break is added. */
function unescaped(text: string): string {
  return text.replace(STRING_ESCAPE, (_, hex: string | undefined) =>
    hex ? String.fromCharCode(Number.parseInt(hex, 16)).replace('\n', ' ') : ' ',
  );
}
