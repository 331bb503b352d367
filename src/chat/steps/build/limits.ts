import { untilAborted } from '../../../base/abort.ts';
import { formatTokens } from '../../../base/format.ts';
import type { Model, ModelFacts } from '../../../models/model.ts';
import type { Meter } from '../../../prompt/ledger/ledger.ts';
import type { TurnDependencies } from '../../dependencies.ts';

/** What sizes a prompt. A turn takes them once for a model, so that what it has sent stays the same in later requests. */
export interface Limits extends Pick<Meter, 'cap' | 'cappedBy' | 'contextWindow' | 'replyReserve' | 'estimated'> {
  /** The cap in our tokenizer's tokens. */
  readonly budget: number;
  /** The model's tokens for each of ours. */
  readonly scale: number;
  readonly passageTokens: number;
  readonly hasTools: boolean;
  readonly maxRounds: number;
  readonly modelId?: string;
  readonly facts?: ModelFacts;
}

export async function limitsOf(
  { settings }: Pick<TurnDependencies, 'settings'>,
  model: Model | undefined,
): Promise<Limits> {
  const facts = await model?.facts();
  const { contextWindow, replyReserve = 0, exactTokens = true, tokenScale: scale = 1 } = facts ?? {};
  const { maxPromptTokens: setting, passageTokens, tools, maxRounds } = settings();
  const cap = Math.max(0, Math.min(setting, (contextWindow ?? Number.POSITIVE_INFINITY) - replyReserve));
  return {
    cap,
    cappedBy: cap < setting ? 'window' : 'setting',
    contextWindow,
    replyReserve,
    estimated: !exactTokens,
    // A correction may tighten the cap, but never loosens it.
    budget: Math.floor(cap / Math.max(1, scale)),
    scale,
    passageTokens,
    hasTools: tools && (facts?.tools ?? false),
    maxRounds,
    modelId: model?.config.id,
    facts,
  };
}

/** Asks the server for the model's window first, which a preview must not do. */
export function discoverLimits(
  dependencies: Pick<TurnDependencies, 'settings'>,
  model: Model,
  signal: AbortSignal,
): Promise<Limits> {
  signal.throwIfAborted();
  return untilAborted(
    signal,
    model.discover(signal).then(() => limitsOf(dependencies, model)),
  );
}

export function capCause({ cap, cappedBy, contextWindow = 0, replyReserve }: Limits): string {
  return cappedBy === 'setting'
    ? `The setting groundwork.maxPromptTokens caps a prompt at ${formatTokens(cap)}.`
    : `The model's window of ${formatTokens(contextWindow)}, less ${formatTokens(replyReserve)} reserved for the reply, leaves ${formatTokens(cap)}.`;
}
