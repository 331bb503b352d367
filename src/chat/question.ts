import { randomUUID } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import { formatCount } from '../base/format.ts';
import type { Choices } from '../workspace/contexts/scope.ts';
import type { PastTurn } from './conversations/conversation-store.ts';
import type { Question, Turn } from './turn.ts';

/** More than the window of almost any model. */
export const MAX_QUESTION_CHARACTERS = 1_000_000;
const MAX_TITLE_CHARACTERS = 200;

/** Each context as its definition has it, and no file excluded. */
export const NO_CHOICES: Choices = { contexts: {}, excluded: [] };

export function refuseUnaskable({ text }: Question): void {
  if (text.trim() === '') throw new Error('The question is empty.');
  if (text.length > MAX_QUESTION_CHARACTERS) {
    throw new Error(
      `The question has ${formatCount(text.length, 'character')}, and the limit is ${MAX_QUESTION_CHARACTERS.toLocaleString('en-US')}. ` +
        'Save the text as a file and pin it.',
    );
  }
}

/** A question that was stopped or failed stays in the history, so the next one, such as "go on", takes its attachments. */
export function withOpenAttachments(question: Question, last: PastTurn | undefined, { excluded }: Choices): Question {
  if (!last || last.status === 'success' || last.errorKind === 'prompt-too-large') return question;
  const own = question.attachments ?? [];
  const open = last.attachments.filter(
    (each) => !('file' in each && excluded.includes(each.file)) && !own.some((it) => isDeepStrictEqual(it, each)),
  );
  return { ...question, attachments: [...own, ...open] };
}

/** The text on one line, cut to a length that lists can show. */
export function titleOf(text: string): string {
  const line = text.trim().replace(/\s+/g, ' ');
  return line.length > MAX_TITLE_CHARACTERS ? `${line.slice(0, MAX_TITLE_CHARACTERS).toWellFormed()}…` : line;
}

export function pendingTurn(question: Question, conversationId: string, traceId: string): Turn {
  const { turnId = randomUUID(), text, attachments = [], editor } = question;
  return {
    id: turnId,
    traceId,
    conversationId,
    question: text,
    attachments,
    editor,
    status: 'pending',
    startedAt: Date.now(),
    answer: '',
    answeredBy: 'model',
    reasoning: '',
    toolUses: [],
    sources: [],
    citations: [],
    usage: {},
    notices: [],
  };
}
