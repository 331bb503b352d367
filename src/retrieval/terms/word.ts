import { stem } from './stem.ts';

/** Long enough for a SHA-256 in hex. Beyond it a word is encoded data, of which only the start is kept. */
const MAX_WORD_LENGTH = 64;

const ASCII_WORD = /^\w*$/;
/** Scripts that put no spaces between words, or that glue particles to them. */
const UNSPACED =
  '\\p{sc=Han}\\p{sc=Hiragana}\\p{sc=Katakana}ー\\p{sc=Hangul}\\p{sc=Thai}\\p{sc=Lao}\\p{sc=Khmer}\\p{sc=Myanmar}';
const RUNS = new RegExp(`([${UNSPACED}]+)|(?:(?![${UNSPACED}])[\\p{L}\\p{N}\\p{M}_])+`, 'gu');
/** The humps of `parseURLs`, `HTTPServer` and `utf8`; and runs of letters that have no case. */
const ASCII_PARTS = /[A-Z]{2,}s(?![a-z])|[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+/g;
const PARTS = /\p{Lu}+(?!\p{Ll})|\p{Lu}?\p{Ll}+|\p{N}+|[\p{Lo}\p{Lm}\p{M}]+/gu;
/** Hashes and hex numbers, whose parts mean nothing. */
const OPAQUE = /^0x|\d\D+\d+\D+\d/;

/** Accents of Latin, Greek and Cyrillic letters, and the optional vowel marks of Hebrew and Arabic. */
const ACCENTS = /[\u0300-\u036f]|[\u0591-\u05c7]|[\u064b-\u065f]/g;
/** Letters that people type plain, although Unicode does not treat them as accented. */
const PLAIN: Readonly<Record<string, string>> = { ß: 'ss', æ: 'ae', œ: 'oe', ø: 'o', ł: 'l', đ: 'd', ı: 'i', ς: 'σ' };

/** Identifiers are made of the same few thousand parts, and stemming is slow. */
const MAX_STEMS = 30_000;
const stems = new Map<string, string>();

function withoutAccents(text: string): string {
  return text.normalize('NFKD').replace(ACCENTS, '').normalize('NFC');
}

/** Lower case, with no accents. */
function fold(text: string): string {
  if (ASCII_WORD.test(text)) return text.toLowerCase();
  return withoutAccents(text)
    .toLowerCase()
    .replace(/[ßæœøłđıς]/g, (letter) => PLAIN[letter] ?? letter);
}

/** One spelling for `RouteGroup`, `route_group` and `route-group`. */
export function nameKey(name: string): string {
  if (ASCII_WORD.test(name)) return name.replaceAll('_', '').toLowerCase().slice(0, MAX_WORD_LENGTH);
  return fold(name)
    .replace(/[^\p{L}\p{N}\p{M}]/gu, '')
    .slice(0, MAX_WORD_LENGTH);
}

/** The terms that a word is found by: the stems of its parts, then an identifier of several parts as a whole. */
export function termsOfWord(word: string): string[] {
  if (ASCII_WORD.test(word)) return termsOfIdentifier(word, ASCII_PARTS);
  return [...withoutAccents(word).matchAll(RUNS)].flatMap(([run, unspaced]) =>
    unspaced ? termsOfUnspaced(run) : termsOfIdentifier(run, PARTS),
  );
}

function termsOfIdentifier(word: string, pattern: RegExp): string[] {
  if (word.length > MAX_WORD_LENGTH || OPAQUE.test(word)) return [nameKey(word)].filter(Boolean);
  const parts = word.match(pattern) ?? [];
  if (parts.length < 2) return parts.map(termOfPart);
  const terms = parts.filter((part) => part.length > 1).map(termOfPart);
  terms.push(nameKey(word));
  return terms;
}

function termOfPart(part: string): string {
  let term = stems.get(part);
  if (term === undefined) {
    if (stems.size >= MAX_STEMS) stems.clear();
    term = stem(fold(part));
    stems.set(part, term);
  }
  return term;
}

/** Each pair of neighbours stands in for a word. An ideograph is often a word by itself too. */
function termsOfUnspaced(run: string): string[] {
  const characters = [...run];
  if (characters.length === 1) return characters;
  const pairs = characters.slice(1).map((character, index) => characters[index] + character);
  return pairs.concat(run.match(/\p{sc=Han}/gu) ?? []);
}
