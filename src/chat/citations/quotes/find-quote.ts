import { firstIndex, memoised } from '../../../base/lookup.ts';
import type { LineRange } from '../../../documents/document.ts';
import { occurrences } from '../../../documents/places/align.ts';
import { formatOf } from '../../../documents/readers/format.ts';
import { hasLines, type Source } from '../../../prompt/source.ts';
import { isEditorial, isFairOmission, negatesAhead, type Omission } from './omissions.ts';
import { type Dialect, type Token, tokensOf } from './tokens.ts';

const HAS_OPERATOR = /[=<>]|\w [-+*/%] \w|&&|\|\|/;
const SURELY_CODE = /[=<>]|\w [+/%] \w|&&|\|\|/;
/** Stands in a quote for words in brackets, once they are known to be the writer's own. */
const BRACKETS = '\uE000';
const OMISSION = new RegExp(String.raw`(\[?(?:\.{3}|…|\. \. \.)\]?|${BRACKETS})`);
/** `retry.limit = 3` is also how answers put `limit: 3` and `limit: number = 3`. */
const ASSIGNMENT = /^(?:[\w$-]+\.){0,20}([\w$-]+) ?= ?([^=>\n][^\n]*)$/;
const STRING_ESCAPE = /\\(?:u(?!001b)([\da-f]{4})|[nrt\\])/gi;
/** What a reader of Markdown or HTML does not see: a link's target, a tag, a footnote's mark. */
const MARKUP = /(?<=\])\([^()\s]{1,500}\)|<\/?[a-z][^<>\n]{0,200}>|\[\^\w{1,20}\]|&(?:nbsp|amp|quot|apos|#39);/gi;
/** With more places than this to try, one pass over the source is quicker. */
const MAX_TRIED_PLACES = 64;

/** Every place where a source holds the quoted words, in order. An ellipsis may stand for words left out. */
export type FindQuote = (quote: string) => LineRange[];

/** An answer may quote one long source many times, so its finder indexes it only once. */
export function quoteFinder(source: Source): FindQuote {
  const asWritten = memoised((dialect: Dialect) => indexOf(source.text, dialect));
  const asRead = memoised((dialect: Dialect) => indexOf(readable(source.text), dialect));
  const format = formatOf(source.path);
  const prose = format === 'table' ? 'table' : 'prose';
  const isText = format === 'markdown' || format === 'text';
  const [isByLine, { startLine }] = [hasLines(source), source];

  function find(quote: string): LineRange[] {
    const isCode = HAS_OPERATOR.test(quote);
    const attempts: [Dialect, string][] = isCode ? [['code', quote]] : [];
    // In a text, a lone `-` or `*` is more often a dash or a bullet.
    if (!isCode || (isText && !SURELY_CODE.test(quote)))
      for (const spelling of new Set([quote, ...respellings(quote)])) attempts.push([prose, spelling]);
    for (const index of [asWritten, asRead]) {
      for (const [dialect, spelling] of attempts) {
        const places = linesHolding(spelling, index(dialect));
        if (places.length > 0) return places;
      }
    }
    const [, name, value] = ASSIGNMENT.exec(quote) ?? [];
    if (!name || !value || !hasWords(value)) return [];
    const places = linesHolding(`${name} … ${value}`, asWritten(HAS_OPERATOR.test(value) ? 'code' : prose));
    return places.filter((place) => place.startLine === place.endLine);
  }

  return (quote) => {
    const places = find(quote);
    if (places.length > 0 && !isByLine) return [source];
    return places.map((place) => ({ startLine: startLine + place.startLine, endLine: startLine + place.endLine }));
  };
}

export function hasWords(quote: string): boolean {
  return /[\p{L}\p{N}]/u.test(quote);
}

interface Index {
  readonly dialect: Dialect;
  readonly tokens: readonly Token[];
  /** The index of each token at which a fragment of a quote starts, in order. */
  startsOf(fragment: readonly Token[]): readonly number[];
}

function indexOf(text: string, dialect: Dialect): Index {
  const tokens = tokensOf(text, dialect);
  const positions = Map.groupBy(tokens.keys(), (at) => tokens[at]?.text);
  // A word is known by the place where it first stands.
  const numberOf = (word: string): number => positions.get(word)?.[0] ?? -1;
  const numbers = tokens.map((token) => numberOf(token.text));
  const startsOf = memoised((fragment: string) => {
    const words = fragment.split(' ');
    const wanted = words.map(numberOf);
    const lists = words.map((word) => positions.get(word) ?? []);
    const rarest = lists.reduce((a, b) => (b.length < a.length ? b : a));
    if (rarest.length > MAX_TRIED_PLACES) return occurrences(wanted, numbers);
    const offset = lists.indexOf(rarest);
    return rarest.map((at) => at - offset).filter((start) => wanted.every((word, at) => numbers[start + at] === word));
  });
  return { dialect, tokens, startsOf: (fragment) => startsOf(fragment.map((token) => token.text).join(' ')) };
}

/** The lines, counted from 0, of each place that holds the quote's fragments in order. */
function linesHolding(quote: string, { dialect, tokens, startsOf }: Index): LineRange[] {
  const fragments: { length: number; starts: readonly number[]; follows: Omission | undefined }[] = [];
  let pending: Omission | undefined;
  for (const [at, piece] of quote.split(OMISSION).entries()) {
    const words = at % 2 === 0 ? tokensOf(piece, dialect) : undefined;
    if (!words) pending = piece === BRACKETS && pending !== 'ellipsis' ? 'brackets' : 'ellipsis';
    else if (words.length > 0) {
      fragments.push({ length: words.length, starts: startsOf(words), follows: pending });
      pending = undefined;
    }
  }
  const [first, ...others] = fragments;
  if (!first || others.some(({ starts }) => starts.length === 0)) return [];

  return first.starts.flatMap((start) => {
    let end = start + first.length;
    for (const { length, starts, follows = 'ellipsis' } of others) {
      const next = starts[firstIndex(starts, (at) => at >= end)];
      if (next === undefined || (dialect !== 'code' && !isFairOmission(tokens, end, next, follows))) return [];
      end = next + length;
    }
    if (tokens[start]?.after === 'joined' || tokens[end]?.after === 'joined') return [];
    // "Floods are [covered]" does not quote "Floods are not covered".
    if (pending === 'brackets' && negatesAhead(tokens, end, tokens.length)) return [];
    return { startLine: tokens[start]?.line ?? 0, endLine: tokens[end - 1]?.line ?? 0 };
  });
}

/** The quote without its writer's changes, "[T]he [insurance] policy cover[s]", and with its numbers grouped or not. */
function respellings(quote: string): string[] {
  const plain = quote
    .replace(/\[(\p{L})\](?=\p{L})/gu, '$1')
    .replace(/(?<!\p{L})\p{L}{0,40}\[([\p{L} '’]+)\](?!\p{L})/gu, (written, words) =>
      isEditorial(words) && isEditorial(written.slice(0, written.indexOf('['))) ? BRACKETS : written,
    );
  return [
    plain,
    plain.replace(/(?<=\d),(?=\d{3}(?!\d))/g, ''),
    plain.replace(/(?<![\d.])\d{4,15}(?!\d)/g, (digits) => digits.replace(/\B(?=(?:\d{3})+$)/g, ',')),
  ];
}

/** A model quotes what a string or a page says, not how it is spelt. No line break is added or lost. */
function readable(text: string): string {
  return text
    .replace(STRING_ESCAPE, (_, hex: string | undefined) =>
      hex ? String.fromCharCode(Number.parseInt(hex, 16)).replace('\n', ' ') : ' ',
    )
    .replace(MARKUP, (markup) => (/^&(?:apos|#)/.test(markup) ? "'" : ' '));
}
