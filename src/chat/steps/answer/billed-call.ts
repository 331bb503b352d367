import { setTimeout as delay } from 'node:timers/promises';
import { untilAborted } from '../../../base/abort.ts';
import { ModelError } from '../../../models/errors/model-error.ts';
import type { Model, ModelRequest, Reply } from '../../../models/model.ts';
import { unfinished } from '../../../models/usage.ts';
import { callModel } from '../../../tracing/record/call-model.ts';
import type { Running } from '../step.ts';

/**
 * How long a stopped call has to put its text so far in its span. It is not waited for beyond that, as a model can be
 * slow to notice Stop while it waits for its key or for another extension.
 */
const WIND_UP_MS = 40;

type OnEvent = Parameters<typeof callModel>[2]['onEvent'];

/** Gets one reply, and adds to the turn's bill every attempt that a server may charge for. */
export async function billedCall(
  model: Model,
  request: ModelRequest,
  { live, span, signal }: Running,
  onEvent?: OnEvent,
): Promise<Reply> {
  let isUnderWay = false;
  function cutOff(error: unknown): void {
    const { usage, cost } = error instanceof ModelError ? error.details : {};
    if (isUnderWay && !wasTurnedAway(error)) live.bill(unfinished(usage, cost?.dollars));
    isUnderWay = false;
  }
  const observe: OnEvent = (event) => {
    if (signal.aborted) return;
    if (event.type === 'request') isUnderWay = true;
    if (event.type === 'unfinished') cutOff(event.error);
    onEvent?.(event);
  };
  const call = callModel(model, request, { parent: span, signal, onEvent: observe });
  try {
    const reply = await untilAborted(signal, call);
    live.bill({ usage: reply.usage, cost: reply.cost?.dollars });
    return reply;
  } catch (error) {
    cutOff(error);
    await Promise.race([call.catch(() => {}), delay(WIND_UP_MS, undefined, { ref: false })]);
    throw error;
  }
}

/** The request reached no model, so it is free. */
function wasTurnedAway(error: unknown): boolean {
  if (!(error instanceof ModelError) || error.details.usage) return false;
  return (error.details.status ?? 0) >= 400 || ['configuration', 'unreachable', 'certificate'].includes(error.kind);
}
