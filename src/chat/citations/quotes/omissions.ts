import type { Token } from './tokens.ts';

/** Words that reverse what a clause says. `t` is what is left of "n't". */
const NEGATIONS = new Set(
  `not no never cannot t neither nor none nothing non without except unless excluding excluded excludes hardly rarely
  nicht kein keine keinen nie ohne pas jamais sans aucun nunca não nem niet geen не нет без 不 没 未 非 无 無`.split(
    /\s+/,
  ),
);
/** Words that make a statement stronger or weaker than it was. */
const QUALIFIERS = new Set(
  `all always any automatically completely entirely every fully just mostly must only partially partly sometimes
  totally unconditionally usually wholly`.split(/\s+/),
);
/** Words in brackets stand for a name or a pronoun, which is no longer than this. */
const MAX_REPLACED_WORDS = 4;
/** A negation this soon after the quoted words is part of what they say: "is (still) not". */
const REACH_FORWARD = 2;
/** No clause is longer. */
const REACH_BACK = 30;

/** What stands in a quote for words of the source: `…`, or the writer's own words in brackets. */
export type Omission = 'ellipsis' | 'brackets';

/** Whether words in brackets only make a quote readable, as a name does. Any others must be the source's own. */
export function isEditorial(words: string): boolean {
  return words
    .toLowerCase()
    .split(/[\s'’]+/)
    .every((word) => !NEGATIONS.has(word) && !QUALIFIERS.has(word));
}

/** Whether a quote still says what the source does without the tokens from `start` up to `end`. */
export function isFairOmission(tokens: readonly Token[], start: number, end: number, kind: Omission): boolean {
  if (start === end) return true;
  if (tokens[start]?.after === 'joined' || tokens[end]?.after === 'joined') return false;
  if (kind === 'brackets') {
    const replaced = tokens.slice(start, end);
    return replaced.length <= MAX_REPLACED_WORDS && replaced.every(({ text }) => isEditorial(text));
  }
  const endsClause = tokens[start]?.after !== 'space';
  const startsClause = tokens[end]?.after !== 'space';
  if (negatesAhead(tokens, start, end)) return false;
  for (let at = end - 1; at >= Math.max(start, end - REACH_BACK) && tokens[at + 1]?.after !== 'clause'; at--) {
    if (tokens[at + 1]?.after === 'sentence') break;
    if (negates(tokens, at)) return false;
  }
  // Half a clause of one sentence and half a clause of another make a statement that neither does.
  if (endsClause || startsClause) return true;
  for (let at = start + 1; at < end; at++) if (tokens[at]?.after === 'sentence') return false;
  return true;
}

/** Whether the clause goes on from `start` with a negation. */
export function negatesAhead(tokens: readonly Token[], start: number, end: number): boolean {
  for (let at = start; at < Math.min(end, start + REACH_FORWARD); at++) {
    const after = tokens[at]?.after;
    if (after === 'clause' || after === 'sentence') return false;
    if (negates(tokens, at)) return true;
  }
  return false;
}

/** "Whether or not", "not only" and "but not limited to" deny nothing. */
function negates(tokens: readonly Token[], at: number): boolean {
  const [before, word = '', after = ''] = [at - 1, at, at + 1].map((index) => tokens[index]?.text);
  if (word === 't') return tokens[at]?.after === 'joined';
  if (word === 'not' && (before === 'or' || after === 'only' || after === 'limited')) return false;
  return NEGATIONS.has(word) && !(word === 'no' && tokens[at + 1]?.after === 'sentence' && /^\d/.test(after));
}
