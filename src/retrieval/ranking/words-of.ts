import { nameKey } from '../terms/word.ts';

export interface Word {
  readonly text: string;
  readonly key: string;
  /** It has several parts: `parseConfig`, `max_age`. */
  readonly isIdentifier: boolean;
  /** It is an identifier, or is written as code: in backticks, after a dot or before parentheses. */
  readonly isCode: boolean;
  /** It has a capital within a sentence, as the name of a type would. */
  readonly isProper: boolean;
}

/** Far more than anyone types; the rest of a pasted text adds nothing to a search. */
export const MAX_CHARACTERS = 4000;

export function wordsOf(question: string): Word[] {
  const text = question.slice(0, MAX_CHARACTERS);
  return [...text.matchAll(/[\p{L}\p{N}\p{M}_]+/gu)]
    .map(({ 0: word, index }) => {
      const isIdentifier = /\p{Ll}\p{Lu}|\p{Lu}\p{Lu}\p{Ll}{2}|[^_]_+[^_]/u.test(word);
      const before = text.slice(Math.max(0, index - 2), index);
      const marked = /(?:[`.]|::)$/.test(before);
      const isCode = isIdentifier || (marked && word.length > 2) || text[index + word.length] === '(';
      const isProper = /^\p{Lu}\p{Ll}/u.test(word) && /[\p{L}\p{N},] $/u.test(before);
      return { text: word, key: nameKey(word), isIdentifier, isCode, isProper };
    })
    .filter(({ key }) => key !== '');
}
