import { messageOf } from '../base/log.ts';
import { inSpan, type Outcome, type TurnSpan } from '../tracing/span.ts';
import { scopeOf } from '../workspace/contexts/scope.ts';
import type { TurnDependencies } from './dependencies.ts';
import type { Running } from './live-turn.ts';
import { answer, turnErrorOf } from './steps/answer/answer.ts';
import { cite } from './steps/cite.ts';
import { type Asked, gather } from './steps/gather/gather.ts';
import { sourcesToKeep } from './steps/gather/history.ts';
import { retrieve } from './steps/retrieve.ts';
import type { Citation, Turn, TurnError } from './turn.ts';

/** Most workspaces are indexed within this. In a larger one the turn goes on, and says that the index is partial. */
const INDEX_PATIENCE_MS = 3000;

/** question → gather → retrieve → build prompt → model ⇄ tools → check citations → save. Never rejects. */
export async function runTurn(
  dependencies: TurnDependencies,
  asked: Asked,
  running: Running & { readonly span: TurnSpan },
): Promise<Turn> {
  const { live, span, signal } = running;
  let error: TurnError | undefined;
  let stopped = false;
  try {
    const gathered = await inSpan(span.child('gather', 'chain'), () =>
      gather(dependencies, asked, { patience: INDEX_PATIENCE_MS, signal }),
    );
    const found = await retrieve(dependencies, asked, gathered, running);
    signal.throwIfAborted();
    error = await answer(dependencies, { asked, gathered, found }, running);
  } catch (cause) {
    stopped = signal.aborted;
    if (!stopped) error = turnErrorOf(cause);
  }

  // The text of a turn that was stopped or cut is kept, so its citations are checked too.
  const citations = await cite(dependencies, running).catch((cause: unknown): Citation[] => {
    live.notice(`The citations could not be checked: ${messageOf(cause)}`);
    return [];
  });

  const outcome: Outcome = error
    ? { status: 'failure', error: asError(error) }
    : { status: stopped ? 'cancelled' : 'success' };
  await inSpan(span.child('save', 'chain'), () => {
    live.keep({
      kept: sourcesToKeep(citations, live.sent.turnSources, scopeOf(dependencies.workspace, asked.choices)),
    });
    live.finish({ status: outcome.status, citations, error });
  });
  span.set({
    'groundwork.usage.partial': live.turn.partial && [...live.turn.partial],
    'gen_ai.output.messages': JSON.stringify([
      { role: 'assistant', parts: [{ type: 'text', content: live.turn.answer }] },
    ]),
  });
  span.end(outcome);
  if (error) dependencies.log.warn(`Turn ${span.traceId} failed (${error.kind}).`);
  return live.turn;
}

/** The error's name becomes the span's `error.type`. */
function asError({ kind, message }: TurnError): Error {
  return Object.assign(new Error(message), { name: kind, stack: undefined });
}
