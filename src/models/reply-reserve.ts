import { reasonsByDefault } from './catalog/model-names.ts';
import type { ModelConfig } from './model.ts';

/** Room for a long answer with code, and within the output limit of nearly every model. */
const ANSWER_TOKENS = 4096;
/** Reasoning counts against the same limit, and is often several times the answer. */
const REASONING_TOKENS = 16_384;
/** In a small window the sources matter more than a long reply. */
const WINDOW_SHARE = 1 / 4;

/** `hosted`: an unknown window may be taken to be large. */
export function replyReserve(config: ModelConfig, contextWindow: number | undefined, hosted: boolean): number {
  if (config.maxOutputTokens !== undefined) return config.maxOutputTokens;
  const { reasoningEffort, model } = config;
  const reasons = reasoningEffort ? reasoningEffort !== 'none' : reasonsByDefault(model);
  const wanted = reasons ? REASONING_TOKENS : ANSWER_TOKENS;
  if (contextWindow === undefined) return hosted ? wanted : ANSWER_TOKENS;
  return Math.min(wanted, Math.floor(contextWindow * WINDOW_SHARE));
}
