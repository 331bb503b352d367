import type { Model, ModelFacts } from '../../models/model.ts';
import type { Meter } from '../../prompt/ledger/ledger.ts';
import type { TurnDependencies } from '../dependencies.ts';

/** A report outside these ratios to our count says more about the server, which may have cut the prompt, than about its tokenizer. */
const PLAUSIBLE_SCALES = { min: 0.7, max: 2 };
/** The scale moves in steps, as each move can shift a cut and so break the cache. */
const SCALE_STEP = 0.05;

export interface Limits extends Pick<Meter, 'cap' | 'cappedBy' | 'contextWindow' | 'replyReserve' | 'estimated'> {
  /** The cap in our tokenizer's tokens. */
  readonly budget: number;
  /** The model's tokens for each of ours. */
  readonly scale: number;
  readonly facts?: ModelFacts;
}

export async function limitsOf({ settings, tokenScales }: TurnDependencies, model: Model | undefined): Promise<Limits> {
  const facts = await model?.facts();
  const { contextWindow, replyReserve = 0, exactTokens = true } = facts ?? {};
  const setting = settings().maxPromptTokens;
  const cap = Math.max(0, Math.min(setting, (contextWindow ?? Number.POSITIVE_INFINITY) - replyReserve));
  const scale = (model && !exactTokens && tokenScales.get(model.config.id)) || 1;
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

/** Corrects later estimates for a model from the input tokens that it reported. */
export function learnScale(
  { tokenScales }: TurnDependencies,
  model: Model,
  counted: number,
  reported: number | undefined,
): void {
  const ratio = (reported ?? 0) / counted;
  if (ratio < PLAUSIBLE_SCALES.min || ratio > PLAUSIBLE_SCALES.max) return;
  const scale = tokenScales.get(model.config.id) ?? 1;
  if (ratio > scale || ratio < scale - 2 * SCALE_STEP)
    tokenScales.set(model.config.id, Math.ceil(ratio / SCALE_STEP) * SCALE_STEP);
}
