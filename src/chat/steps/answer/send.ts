import type { Model, ModelRequest, Reply } from '../../../models/model.ts';
import type { TurnDependencies } from '../../dependencies.ts';
import type { Running } from '../../live-turn.ts';
import type { Plan } from '../build/plan.ts';
import { billedCall } from './billed-call.ts';

export interface Sending {
  readonly model: Model;
  readonly request: ModelRequest;
  readonly plan: Plan;
  /** No tool round came before it. */
  readonly isFirst: boolean;
}

/** A request failed after some of its answer had arrived. That text is kept, so no other model starts over. */
export class InterruptedError extends Error {}

/** Sends one request, streams its reply into the live turn, and learns from it. */
export async function send(
  dependencies: TurnDependencies,
  { model, request, plan, isFirst }: Sending,
  running: Running,
): Promise<Reply> {
  const { live, signal } = running;
  const { forecast, shape, prompt } = plan;
  const before = live.turn;
  if (forecast) {
    const summed =
      before.forecast && !isFirst ? { ...before.forecast, tokens: before.forecast.tokens + forecast.tokens } : forecast;
    live.update({ forecast: summed });
  }
  const started = { answer: false, reasoning: false };
  const stream = (type: 'answer' | 'reasoning', text: string): void => {
    // What a model wrote before a tool call is a paragraph of its own.
    live.append(type, started[type] || live.turn[type] === '' ? text : `\n\n${text}`);
    started[type] = true;
  };
  try {
    const reply = await billedCall(model, request, running, (event) => {
      if (event.type === 'text') stream('answer', event.text);
      else if (event.type === 'reasoning') stream('reasoning', event.text);
      else if (event.type === 'waiting') live.update({ waiting: { until: event.until, cause: event.cause } });
      else if (event.type === 'restart') live.update({ waiting: undefined, reasoning: before.reasoning });
      else if (event.type === 'retract') {
        live.update({ answer: before.answer });
        started.answer = false;
      }
    });
    model.learnScale(prompt.tokens, reply.usage.input);
    return reply;
  } catch (error) {
    throw started.answer && !signal.aborted
      ? new InterruptedError('The answer was interrupted.', { cause: error })
      : error;
  } finally {
    // A request that the server began to answer has been through its cache.
    if (shape && (started.answer || live.turn.usage !== before.usage)) {
      dependencies.lastRequests.set(model.config.id, shape);
      live.keep({ memory: { layout: prompt.layout, request: shape } });
    }
  }
}
