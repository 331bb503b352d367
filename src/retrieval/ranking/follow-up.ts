import { FILLER_WORDS, STOP_WORDS } from './vocabulary.ts';
import { wordsOf } from './words-of.ts';

export interface WeightedText {
  readonly text: string;
  readonly weight: number;
}

/** Words that lean on what was said before. "This project", "is it possible" and "the code that runs" do not. */
const REFERS_BACK = new RegExp(
  [
    /\bit\b(?! (?:possible|safe|true|ok|okay|necessary)\b)/,
    /\b(?:its|they|them|their|theirs|he|him|his|she|her|those|these|same|former|latter|instead|else|other|ones)\b/,
    /\bthis\b(?! (?:project|repo|repository|codebase|code ?base|workspace|app|folder|library|package)\b)/,
    /(?:^|\b(?:is|was|does|did|do|can|will|would|about|of|for|with|to|in|on|by|from|explain|which) )(?:that|one)\b/,
    /\b(?:that|one)\W*$/,
    /^\W*(?:and|but|so|also|then|or|no|what about|how about|what if|i mean|i meant|which (?:is|are|was|were))\b/,
    /(?<!\p{L})(?:он|она|оно|они|его|её|ее|их|это\p{L}*)(?!\p{L})|^а |它|他|她|这个|那个|呢|それ|その|これ/u,
  ]
    .map(({ source }) => source)
    .join('|'),
  'iu',
);
const CLAUSE_END = /(?<=[;.?!]) +| (?=(?:and|when|if|after|before|because) )/i;
/** "Tell me more" in Chinese and Japanese, where it cannot be told word by word. */
const UNSPACED_FILLER =
  /^(?:[请再]|继续|详细|告诉我|更多|一点|一些|说说|解释|一下|为什么|もっと|詳しく|教えて|続けて|説明して|ください|なぜ)+$/;

/** What the question before weighs beside a follow-up that has words of its own. */
const PREVIOUS_WEIGHT = 0.5;
/** A chain of follow-ups is followed this far back, each step weighing less. */
const MAX_STEPS = 3;

/** The texts that say what a question is about: itself, and the earlier questions that it leans on. */
export function subjectOf(question: string, earlierQuestions: readonly string[]): WeightedText[] {
  const chain = [...earlierQuestions, question].filter(hasSubject).reverse();
  if (chain.length === 0 || earlierQuestions.length === 0) return [{ text: question, weight: 1 }];
  const subject: WeightedText[] = [];
  for (const text of chain.slice(0, MAX_STEPS + 1)) {
    subject.push({ text, weight: PREVIOUS_WEIGHT ** subject.length });
    if (!refersBack(text)) break;
  }
  return subject;
}

/** In "What is the cache, and how does it work?" the pronoun has its subject in the question itself. */
function refersBack(question: string): boolean {
  for (const clause of question.split(CLAUSE_END)) {
    if (REFERS_BACK.test(clause)) return true;
    if (hasSubject(clause)) return false;
  }
  return false;
}

function hasSubject(question: string): boolean {
  return wordsOf(question).some(
    ({ text, key, isCode }) => isCode || !(STOP_WORDS.has(key) || FILLER_WORDS.has(key) || UNSPACED_FILLER.test(text)),
  );
}
