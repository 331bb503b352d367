import type { LineRange } from '../../contexts/document.ts';
import { hasLines, type Source } from '../../prompt/source.ts';

/** Each ideograph is a word, as those scripts put no spaces between words. */
const WORD = String.raw`[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}]|\d+(?:\.\d+)+|(?:(?![\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}])[\p{L}\p{N}\p{M}])+`;
/** In prose, punctuation and emphasis may differ from the source's. In code, `a + b` is not `a - b`. */
const PROSE_TOKENS = new RegExp(WORD, 'gu');
const CODE_TOKENS = new RegExp(`${WORD}|[-+*/%=<>!&|]`, 'gu');
const HAS_OPERATOR = /[=<>]|\w [-+*/%] \w|&&|\|\|/;
const COMMENT_LEADER = /^\s*(?:\/\/+|\*|--)\s/;
const ELLIPSIS = /\[?(?:\.{3}|…)\]?/;

/** Every place where a source holds the quoted words in order. An ellipsis stands for any words left out. */
export function findQuote(quote: string, source: Source): LineRange[] {
  const pattern = HAS_OPERATOR.test(quote) ? CODE_TOKENS : PROSE_TOKENS;
  const fragments = quote
    .split(ELLIPSIS)
    .map((fragment) => fragment.split('\n').flatMap((line) => tokensOf(line, pattern)))
    .filter((fragment) => fragment.length > 0);
  const [first, ...others] = fragments;
  if (!first) return [];

  const tokens = source.text
    .split('\n')
    .flatMap((line, index) => tokensOf(line, pattern).map((token) => ({ token, index })));
  const indexOf = (fragment: readonly string[], from: number): number => {
    for (let at = from; at + fragment.length <= tokens.length; at++) {
      if (fragment.every((token, offset) => tokens[at + offset]?.token === token)) return at;
    }
    return -1;
  };
  const lineOf = (at: number): number => source.startLine + (tokens[at]?.index ?? 0);

  const places: LineRange[] = [];
  for (let start = indexOf(first, 0); start >= 0; start = indexOf(first, start + 1)) {
    let end = start + first.length;
    for (const fragment of others) {
      const at = indexOf(fragment, end);
      if (at < 0) return places;
      end = at + fragment.length;
    }
    if (!hasLines(source)) return [source];
    places.push({ startLine: lineOf(start), endLine: lineOf(end - 1) });
  }
  return places;
}

export function hasWords(quote: string): boolean {
  return tokensOf(quote, PROSE_TOKENS).length > 0;
}

function tokensOf(line: string, pattern: RegExp): string[] {
  return line.replace(COMMENT_LEADER, '').normalize('NFKC').toLowerCase().match(pattern) ?? [];
}
