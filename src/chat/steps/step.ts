import { type Deadline, untilAborted, withDeadline } from '../../base/abort.ts';
import type { Attributes, Span, SpanKind } from '../../tracing/span.ts';
import type { TurnDependencies } from '../dependencies.ts';
import type { LiveTurn } from '../live-turn.ts';

/** What the steps of a running turn share. */
export interface Running<S extends Span = Span> {
  readonly live: LiveTurn;
  readonly span: S;
  readonly signal: AbortSignal;
}

interface StepOptions {
  readonly name: string;
  readonly kind: SpanKind;
  readonly attributes?: Attributes;
  /** A step that waits for a model needs none: a slow model is not stuck, and the request has a stall timer. */
  readonly deadline?: Deadline;
}

/** Runs a step in a span of its own. Stop and the deadline end the wait for it, and every call that it makes to a worker. */
export async function inStep<T>(
  { name, kind, attributes, deadline }: StepOptions,
  dependencies: TurnDependencies,
  running: Running,
  work: (dependencies: TurnDependencies, running: Running) => Promise<T>,
): Promise<T> {
  running.signal.throwIfAborted();
  const span = running.span.child(name, kind, attributes);
  const start = (signal: AbortSignal): Promise<T> => work(until(signal, dependencies), { ...running, span, signal });
  try {
    const { signal } = running;
    const result = await (deadline ? withDeadline(signal, deadline, start) : untilAborted(signal, start(signal)));
    span.end({ status: 'success' });
    return result;
  } catch (error) {
    span.end(running.signal.aborted ? { status: 'cancelled' } : { status: 'failure', error });
    throw error;
  }
}

function until(signal: AbortSignal, { corpus, prompts, ...rest }: TurnDependencies): TurnDependencies {
  return { ...rest, corpus: { ...corpus, ...corpus.until(signal) }, prompts: { ...prompts, ...prompts.until(signal) } };
}
