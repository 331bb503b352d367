import { formatDuration } from './format.ts';

/** Work ran past its deadline. Unlike a stop, that is a failure. */
export class DeadlineError extends Error {}

/** Waits for the work only until the signal is aborted, and then rejects with the signal's reason. */
export function untilAborted<T>(signal: AbortSignal, work: Promise<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal.reason);
    if (signal.aborted) abort();
    else signal.addEventListener('abort', abort, { once: true });
    work.then(resolve, reject).finally(() => signal.removeEventListener('abort', abort));
  });
}

export interface Deadline {
  /** Begins the error's sentence: "The search". */
  readonly what: string;
  readonly milliseconds: number;
}

/** Gives the work a signal that follows `signal` and the deadline. Work that ignores it is no longer waited for. */
export async function withDeadline<T>(
  signal: AbortSignal,
  { what, milliseconds }: Deadline,
  work: (signal: AbortSignal) => Promise<T>,
): Promise<T> {
  signal.throwIfAborted();
  const late = new AbortController();
  const expire = (): void => late.abort(new DeadlineError(`${what} took more than ${formatDuration(milliseconds)}.`));
  const timer = setTimeout(expire, milliseconds);
  const either = AbortSignal.any([signal, late.signal]);
  try {
    return await untilAborted(either, work(either));
  } finally {
    clearTimeout(timer);
  }
}
