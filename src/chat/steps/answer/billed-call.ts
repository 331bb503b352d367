import { ModelError } from '../../../models/errors/model-error.ts';
import type { Model, ModelRequest, Reply } from '../../../models/model.ts';
import { unfinished } from '../../../models/usage.ts';
import { callModel } from '../../../tracing/record/call-model.ts';
import type { Running } from '../step.ts';

type OnEvent = Parameters<typeof callModel>[2]['onEvent'];

/** Gets one reply, and adds to the turn's bill every attempt that a server may charge for. */
export async function billedCall(
  model: Model,
  request: ModelRequest,
  { live, span, signal }: Running,
  onEvent?: OnEvent,
): Promise<Reply> {
  const reply = await callModel(model, request, {
    parent: span,
    signal,
    onEvent(event) {
      if (event.type === 'unfinished' && !wasTurnedAway(event.error)) {
        const { usage, cost } = event.error instanceof ModelError ? event.error.details : {};
        live.bill(unfinished(usage, cost?.dollars));
      }
      onEvent?.(event);
    },
  });
  live.bill({ usage: reply.usage, cost: reply.cost?.dollars });
  return reply;
}

/** The request reached no model, so it is free. */
function wasTurnedAway(error: unknown): boolean {
  if (!(error instanceof ModelError) || error.details.usage) return false;
  return (error.details.status ?? 0) >= 400 || ['configuration', 'unreachable', 'certificate'].includes(error.kind);
}
