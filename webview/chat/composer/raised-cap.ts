import type { Preview } from '../../../src/chat/chat.ts';

/** A raised cap is a round number. */
const CAP_STEP = 1000;
/** A higher cap may bring the tools back, and the size of a pin far over the cap is an estimate. */
const HEADROOM = 1.1;

/** A cap under which every pin is sent whole, or nothing if the model's window has no room for that. */
export function capForPins({
  meter,
  overflows,
  ledger,
}: Pick<Preview, 'meter' | 'overflows' | 'ledger'>): number | undefined {
  const { parts, cap, windowRoom = Number.POSITIVE_INFINITY } = meter;
  const sum = (items: readonly { tokens: number }[]): number => items.reduce((total, { tokens }) => total + tokens, 0);
  const cutPins = sum(overflows);
  const wholePins = sum(ledger.filter(({ cause }) => cause === 'pinned'));
  const needed = (parts.instructions + parts.question + wholePins + cutPins) * HEADROOM;
  // What fits now should still fit, with the whole pins beside it.
  const wanted = Math.ceil(Math.max(needed, cap + cutPins) / CAP_STEP) * CAP_STEP;
  return needed <= windowRoom && cap < windowRoom ? Math.min(wanted, windowRoom) : undefined;
}
