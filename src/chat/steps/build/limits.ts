import type { Model, ModelFacts } from '../../../models/model.ts';
import type { Meter } from '../../../prompt/ledger/ledger.ts';
import type { TurnDependencies } from '../../dependencies.ts';

export interface Limits extends Pick<Meter, 'cap' | 'cappedBy' | 'contextWindow' | 'replyReserve' | 'estimated'> {
  /** The cap in our tokenizer's tokens. */
  readonly budget: number;
  /** The model's tokens for each of ours. */
  readonly scale: number;
  readonly facts?: ModelFacts;
}

export async function limitsOf({ settings }: TurnDependencies, model: Model | undefined): Promise<Limits> {
  const facts = await model?.facts();
  const { contextWindow, replyReserve = 0, exactTokens = true, tokenScale: scale = 1 } = facts ?? {};
  const setting = settings().maxPromptTokens;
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
    facts,
  };
}
