import { randomBytes } from 'node:crypto';
import { annotate } from '../annotations.ts';
import { type SpanRecord, STATUS_CODE, type Values } from '../span-record.ts';
import type { Feedback } from '../traces.ts';

/** OTLP's kind for work inside one process. */
const INTERNAL = 1;

/**
 * A collector cannot change a span that it has, so later feedback travels as a new one under the turn's root. It
 * stands at the root's end, so as not to stretch the trace; its event has the true time.
 */
export function feedbackSpan(root: SpanRecord, feedback: Feedback): SpanRecord {
  const { traceId, spanId: parentId, end, producer } = root;
  const evaluation: Values = {
    'gen_ai.evaluation.name': 'user feedback',
    ...(feedback.rating && { 'gen_ai.evaluation.score.value': feedback.rating }),
    ...(feedback.thumb && { 'gen_ai.evaluation.score.label': `thumbs ${feedback.thumb}` }),
  };
  const timeUnixNano = String(BigInt(Date.now()) * 1_000_000n);
  const body = {
    kind: INTERNAL,
    status: { code: STATUS_CODE.unset },
    attributes: { 'groundwork.kind': 'evaluator' },
    events: [{ name: 'gen_ai.evaluation.result', timeUnixNano, attributes: evaluation }],
  };
  const spanId = randomBytes(8).toString('hex');
  return annotate({ traceId, spanId, parentId, name: 'feedback', start: end, end, body, producer }, { feedback });
}
