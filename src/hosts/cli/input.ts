import { addAbortSignal } from 'node:stream';
import { MAX_QUESTION_CHARACTERS } from '../../chat/question.ts';
import { type Call, UsageError } from './command.ts';

/** The operands as one text. Standard input stands in for `-`, and for no operands at all. */
export async function textOf({ operands, signal }: Pick<Call, 'operands' | 'signal'>, what: string): Promise<string> {
  const words = operands.length > 0 || process.stdin.isTTY ? operands : ['-'];
  const piped = words.includes('-') ? await readInput(signal) : '';
  const text = words
    .map((word) => (word === '-' ? `\n${piped}\n` : word))
    .join(' ')
    .trim();
  if (text === '') throw new UsageError(`Give a ${what}, as an argument or on standard input.`);
  if (text.length > MAX_QUESTION_CHARACTERS)
    throw new UsageError(`The ${what} has more than ${MAX_QUESTION_CHARACTERS.toLocaleString('en-US')} characters.`);
  return text;
}

async function readInput(signal: AbortSignal): Promise<string> {
  let text = '';
  for await (const piece of addAbortSignal(signal, process.stdin).setEncoding('utf8')) {
    text += piece;
    // The input may never end.
    if (text.length > 2 * MAX_QUESTION_CHARACTERS) break;
  }
  return text;
}
