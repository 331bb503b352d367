import { nameKey, termsOfWord } from '../terms/word.ts';
import { isAboutCode, type SideKind, sideKindsAskedFor } from './file-rules.ts';
import { subjectOf } from './follow-up.ts';
import { FILLER_WORDS, STOP_WORDS, shortFormsOf } from './vocabulary.ts';
import { type Weights, weightsFor } from './weights.ts';
import { MAX_CHARACTERS, wordsOf } from './words-of.ts';

export interface QueryTerm {
  /** The term, then other spellings that count as the same. */
  readonly forms: readonly string[];
  /** What a file's name may have shortened the word to: `auth`, `config`, or the `creat` of "creation". */
  readonly prefixes: readonly string[];
  readonly weight: number;
}

/** A name whose definition is wanted: the whole question, an identifier or a proper name within it, or just neighbouring words. */
export interface QueryName {
  readonly key: string;
  readonly as: 'asked' | 'mentioned' | 'joined';
  readonly weight: number;
}

/** A question as plain terms. Nothing in it is ever read as an operator. */
export interface Query {
  readonly terms: readonly QueryTerm[];
  readonly names: readonly QueryName[];
  readonly askedFor: readonly SideKind[];
  readonly isAboutCode: boolean;
  readonly weights: Weights;
}

/** Each term costs a few look-ups. A pasted log has thousands, and its first hundred say what it is about. */
const MAX_TERMS = 100;
const MAX_EDITOR_TERMS = 24;
/** Together, the words of a selection or an error weigh this share of the question's own. */
const EDITOR_SHARE = 0.5;

/** "Work" in "how does retrying work" is rare in code, and would otherwise weigh as much as the subject. */
const FILLER_WEIGHT = 0.3;
/** A word that is said again is the subject. One that a pasted log has on every line is not. */
const MAX_TERM_WEIGHT = 3;
/** Three letters begin too many words. */
const PREFIX_LENGTHS = [4, 5, 6, 7];

const FILE_NAME = /(?<![\p{L}\p{N}_.-])[\p{L}\p{N}_.-]+\.\p{L}[\p{L}\p{N}]*/gu;

export function parseQuery(question: string, earlierQuestions: readonly string[] = [], editorText = ''): Query {
  const terms = new Map<string, QueryTerm>();
  const names = new Map<string, QueryName>();
  const add = (text: string, share: number, limit: number, relativeTo?: number): number => {
    const found = termsOf(text).slice(0, limit);
    const total = found.reduce((sum, { weight }) => sum + weight, 0);
    const scale = share * Math.min(1, (relativeTo ?? total) / total);
    for (const { forms, prefixes, weight } of found) {
      const key = forms[0] ?? '';
      terms.set(key, { forms, prefixes, weight: weight * scale + (terms.get(key)?.weight ?? 0) });
    }
    for (const name of namesOf(text).slice(0, limit)) {
      if (!names.has(name.key)) names.set(name.key, { ...name, weight: scale });
    }
    return total * share || 0;
  };
  const subject = subjectOf(question, earlierQuestions);
  let total = 0;
  for (const { text, weight } of subject) total += add(text, weight, MAX_TERMS);
  add(editorText, EDITOR_SHARE, MAX_EDITOR_TERMS, Math.max(total, 2));
  const asked = [question, ...subject.map(({ text }) => text)].join(' ');
  return {
    terms: [...terms.values()],
    names: [...names.values()],
    askedFor: sideKindsAskedFor(asked),
    isAboutCode: isAboutCode(asked),
    weights: weightsFor(total),
  };
}

function termsOf(text: string): QueryTerm[] {
  const all = wordsOf(text);
  const telling = all.filter(({ key, isCode }) => isCode || !STOP_WORDS.has(key));
  const terms = new Map<string, QueryTerm>();
  for (const { text: word, key, isIdentifier, isCode } of telling.length > 0 ? telling : all) {
    const own = termsOfWord(word);
    const worth = !isCode && FILLER_WORDS.has(key) ? FILLER_WEIGHT : 1;
    for (const term of own) {
      // An identifier's parts share the weight of a word or two, so that a long name does not drown the rest.
      const weight = isIdentifier && term !== key ? 1 / Math.sqrt(own.length) : worth;
      const forms = [...new Set([term, ...(own.length === 1 ? spellingsOf(key) : []), ...shortFormsOf(term)])];
      const prefixes = own.length === 1 ? prefixesOf(key).filter((prefix) => !forms.includes(prefix)) : [];
      const known = terms.get(term);
      const strongest = known && known.weight >= weight ? known : { forms, prefixes };
      terms.set(term, { ...strongest, weight: Math.min(MAX_TERM_WEIGHT, weight + (known?.weight ?? 0)) });
    }
  }
  return [...terms.values()];
}

/** `createstore` may be an identifier typed without its capitals, and "parsing" is done by a parser. */
function spellingsOf(word: string): string[] {
  return /^[a-z]{3,}(?:ing|ed)$/.test(word) ? termsOfWord(word.replace(/(?:ing|ed)$/, 'er')) : [word];
}

function prefixesOf(word: string): string[] {
  if (!/^[a-z]+$/.test(word)) return [];
  return PREFIX_LENGTHS.filter((length) => length < word.length).map((length) => word.slice(0, length));
}

function namesOf(text: string): Omit<QueryName, 'weight'>[] {
  const words = wordsOf(text).filter(({ key, isCode }) => isCode || !STOP_WORDS.has(key));
  // In `Plug.Conn` or `std::vector`, the last word is the name.
  const asked = words.length === 1 || !/\s/.test(text.trim()) ? (words.at(-1)?.key ?? nameKey(text)) : undefined;
  // With its extension, a file's name tells `policy.json` from `policy.md`.
  const fileNames = text.slice(0, MAX_CHARACTERS).match(FILE_NAME) ?? [];
  return [
    ...fileNames.map((name) => ({ key: nameKey(name), as: asked ? ('asked' as const) : ('mentioned' as const) })),
    ...(asked ? [{ key: asked, as: 'asked' as const }] : []),
    ...words.filter(({ isCode, isProper }) => isCode || isProper).map(({ key }) => ({ key, as: 'mentioned' as const })),
    ...words.slice(1).map(({ key }, index) => ({ key: `${words[index]?.key}${key}`, as: 'joined' as const })),
  ];
}
