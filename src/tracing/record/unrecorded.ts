import { randomBytes } from 'node:crypto';
import type { Span, TurnSpan } from '../span.ts';

export function traceparentOf(traceId: string, spanId: string): string {
  return `00-${traceId}-${spanId}-01`;
}

/** A turn that leaves nothing behind. It still has a trace id, which is how the chat names a turn. */
export function unrecordedTurn(sendTraceparent: boolean): TurnSpan {
  return { ...unrecordedSpan(randomBytes(16).toString('hex'), sendTraceparent), setProfile() {} };
}

export function unrecordedSpan(traceId: string, sendTraceparent: boolean): Span {
  const spanId = randomBytes(8).toString('hex');
  return {
    traceId,
    spanId,
    traceparent: sendTraceparent ? traceparentOf(traceId, spanId) : undefined,
    child: () => unrecordedSpan(traceId, sendTraceparent),
    set() {},
    event() {},
    end() {},
  };
}
