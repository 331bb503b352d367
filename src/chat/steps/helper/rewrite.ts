import { messageOf } from '../../../base/log.ts';
import type { TurnDependencies } from '../../dependencies.ts';
import { limitsOf } from '../build/limits.ts';
import type { Asked } from '../gather/gather.ts';
import { inStep, type Running } from '../step.ts';
import { askHelper } from './ask-helper.ts';

const INSTRUCTIONS = `Rewrite the last question of this conversation as one search query that stands alone. Keep names \
and identifiers exact. Reply with the query and nothing else.`;
const EARLIER_TURNS = 3;
/** The start of a message names its subject. */
const MESSAGE_CHARACTERS = 400;
/** A reply longer than this is an answer, not a query. */
const MAX_QUERY_CHARACTERS = 500;
/** Covers the framing of the request. */
const OVERHEAD_TOKENS = 20;
/** The user is waiting for the real answer, and the local way is nearly as good. */
const DEADLINE = { what: 'It', milliseconds: 10_000 };

/** The helper model's stand-alone form of a follow-up, or `undefined` to search the local way. */
export async function rewriteQuery(
  dependencies: TurnDependencies,
  { question, past }: Asked,
  running: Running,
): Promise<string | undefined> {
  if (past.length === 0) return undefined;
  try {
    const helper = dependencies.models.helper();
    if (!helper) return undefined;
    const earlier = past.slice(-EARLIER_TURNS).flatMap((turn) => [
      `Question: ${turn.question.slice(0, MESSAGE_CHARACTERS)}`,
      // Search results are file text, which may since have been taken out of the conversation.
      ...(turn.answeredBy === 'search' ? [] : [`Answer: ${turn.answer.slice(0, MESSAGE_CHARACTERS)}`]),
    ]);
    const text = [...earlier, `Last question: ${question.text}`].join('\n\n');
    const step = { name: 'rewrite query', kind: 'chain', deadline: DEADLINE } as const;
    const [[tokens = 0], { budget }] = await Promise.all([
      dependencies.prompts.until(running.signal).count([`${INSTRUCTIONS}\n${text}`]),
      limitsOf(dependencies, helper),
    ]);
    if (tokens + OVERHEAD_TOKENS > budget) return undefined;

    return await inStep(step, dependencies, running, async (_, within) => {
      const query = await askHelper(helper, { instructions: INSTRUCTIONS, text }, within);
      if (query.length > MAX_QUERY_CHARACTERS) throw new Error('Its reply was too long to be a query.');
      return query;
    });
  } catch (error) {
    running.signal.throwIfAborted();
    running.live.notice(
      `The helper model could not rewrite the question, so it was searched as asked. ${messageOf(error)}`,
    );
    return undefined;
  }
}
