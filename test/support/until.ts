import { setTimeout as sleep } from 'node:timers/promises';

/** Long enough for a busy two-core machine, and shorter than a test's own limit so that this message is the one seen. */
const TIMEOUT_MS = 30_000;
const POLL_MS = 20;

type Falsy = false | 0 | '' | null | undefined;

/** Waits until `condition` returns something truthy, and returns it. A condition that throws is tried again. */
export async function until<T>(
  condition: () => T | Falsy | PromiseLike<T | Falsy>,
  what = String(condition),
  timeoutMs = TIMEOUT_MS,
): Promise<T> {
  const deadline = performance.now() + timeoutMs;
  let cause: unknown;
  do {
    try {
      const value = await condition();
      if (value) return value;
      cause = undefined;
    } catch (error) {
      cause = error;
    }
    await sleep(POLL_MS);
  } while (performance.now() < deadline);
  throw new Error(`Waited ${timeoutMs / 1000} s in vain for ${what}`, { cause });
}
