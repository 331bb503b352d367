/** `Date.now()` is in whole milliseconds, so a smaller difference says nothing. */
const MAX_DRIFT_MS = 5;

let offset = performance.timeOrigin;

/**
 * A steady clock for one turn, in epoch milliseconds. The SDK's own starts each span on a whole millisecond, which
 * puts quick steps out of order.
 */
export function startClock(): () => number {
  const measured = Date.now() - performance.now();
  // The steady clock stands still while the machine sleeps.
  if (Math.abs(measured - offset) > MAX_DRIFT_MS) offset = measured;
  const fixed = offset;
  return () => fixed + performance.now();
}
