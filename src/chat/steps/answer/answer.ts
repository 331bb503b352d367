import { messageOf } from '../../../base/log.ts';
import { ModelError } from '../../../models/errors/model-error.ts';
import type { Model } from '../../../models/model.ts';
import { UNREPORTED } from '../../../models/usage.ts';
import { PromptTooLargeError } from '../../../prompt/budget/too-large.ts';
import type { TurnSpan } from '../../../tracing/span.ts';
import type { TurnDependencies } from '../../dependencies.ts';
import type { Running } from '../../live-turn.ts';
import type { TurnError } from '../../turn.ts';
import { build, profileOf } from '../build/build.ts';
import { type Material, NO_PROGRESS } from '../build/plan.ts';
import { converse } from './converse.ts';
import { showPassages } from './search-answer.ts';
import { InterruptedError } from './send.ts';

/** Has the chosen model answer, or else its fallbacks. Where none does, the answer is the passages that were found. */
export async function answer(
  dependencies: TurnDependencies,
  material: Material,
  running: Running & { readonly span: TurnSpan },
): Promise<TurnError | undefined> {
  const { live, span, signal } = running;
  const failures: TurnError[] = [];
  const chain = modelsToTry(dependencies, failures);
  for (const [index, model] of chain.entries()) {
    const modelId = model.config.id;
    const failure = failures.at(-1);
    if (failure) live.notice(`${modelId} took over. ${failure.message}`);
    live.update({ modelId, answer: '', reasoning: '', waiting: undefined });
    try {
      await converse(dependencies, material, {
        ...running,
        model,
        hasFallback: index < chain.length - 1,
        setProfile: (profile) => span.setProfile(profile),
      });
      return undefined;
    } catch (error) {
      signal.throwIfAborted();
      if (error instanceof InterruptedError) return turnErrorOf(error.cause, modelId);
      failures.push(turnErrorOf(error, modelId));
      // Nobody can say what a server charges for the request that it failed on.
      if (error instanceof ModelError && index === chain.length - 1) live.bill(UNREPORTED);
    }
  }

  showPassages(material.found.hits, live);
  const [first] = failures;
  if (first) return { ...first, message: failures.map(({ message }) => message).join(' Then: ') };
  // With no model nothing is sent, but the ledger still shows what one would be given.
  const { sent } = live;
  span.setProfile(profileOf((await build(dependencies, material, undefined, NO_PROGRESS, running)).prompt, undefined));
  live.sent = sent;
  return undefined;
}

/** The chosen model and the fallbacks that it names. A fallback's own fallbacks are not followed. */
function modelsToTry({ models }: TurnDependencies, failures: TurnError[]): Model[] {
  try {
    const chosen = models.chosen();
    if (!chosen) return [];
    const ids = new Set([chosen.config.id, ...(chosen.config.fallbacks ?? [])]);
    return [...ids].flatMap((id) => models.get(id) ?? []);
  } catch (error) {
    failures.push(turnErrorOf(error));
    return [];
  }
}

export function turnErrorOf(error: unknown, modelId?: string): TurnError {
  const kind =
    error instanceof ModelError ? error.kind : error instanceof PromptTooLargeError ? 'prompt-too-large' : 'internal';
  return { kind, message: messageOf(error), modelId };
}
