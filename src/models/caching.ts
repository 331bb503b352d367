import { claudeVersion, gptVersion } from './catalog/model-names.ts';
import { providerOf, type ServerConfig } from './catalog/providers.ts';
import type { CacheRules } from './model.ts';

/** How a server caches prompts, and what a request must say for it to do so. */
export interface Caching {
  readonly rules?: CacheRules;
  /** The field that marks the end of a prefix. */
  readonly mark?: 'cache_control' | 'prompt_cache_breakpoint';
  /** The field that sends requests with one prefix to one machine. */
  readonly key?: 'prompt_cache_key' | 'session_id';
}

const MINUTE = 60_000;

/** OpenAI's first scheme, which most servers copy, with its shortest retention. It stands in where nothing is known. */
export const USUAL_CACHE_RULES: CacheRules = {
  minimumTokens: 1024,
  stepTokens: 128,
  idleMilliseconds: 5 * MINUTE,
  needsMarks: false,
};

/** A server that the user runs keeps any prefix until it needs the memory. An hour is a guess at when that is. */
const LOCAL_RULES: CacheRules = {
  minimumTokens: 1,
  stepTokens: 1,
  idleMilliseconds: 60 * MINUTE,
  needsMarks: false,
  keepsReplies: true,
};

export function cachingOf(config: ServerConfig): Caching {
  const { api, model } = config;
  const provider = providerOf(config)?.id;
  // Ollama unloads a model, and its cache, after five idle minutes.
  if (provider === 'ollama') return { rules: { ...LOCAL_RULES, idleMilliseconds: 5 * MINUTE } };
  if (provider === 'lmstudio' || provider === 'llamacpp') return { rules: LOCAL_RULES };
  if (provider === 'vllm') return { rules: { ...LOCAL_RULES, minimumTokens: 16, stepTokens: 16 } };
  if (api === 'anthropic') return claudeCaching(model);
  if (api === 'responses' || provider === 'openai' || provider === 'azure') return openAiCaching(model);
  if (provider === 'anthropic') return {};
  if (provider === 'openrouter') {
    const marked = claudeVersion(model) ? claudeCaching(model) : gptVersion(model) >= 5.6 && openAiCaching(model);
    return { ...(marked || { rules: automaticRules(model) }), key: 'session_id' };
  }
  if (provider === 'deepseek')
    return { rules: { ...LOCAL_RULES, minimumTokens: 64, stepTokens: 64, keepsReplies: false } };
  return { rules: provider === 'gemini' ? automaticRules(model) : USUAL_CACHE_RULES };
}

function automaticRules(model: string): CacheRules {
  if (!/gemini/i.test(model)) return USUAL_CACHE_RULES;
  return { ...USUAL_CACHE_RULES, minimumTokens: /gemini-2/i.test(model) ? 2048 : 4096, stepTokens: 1 };
}

function openAiCaching(model: string): Caching {
  const version = gptVersion(model);
  if (version < 5.6) {
    const idleMilliseconds = version === 5.5 ? 24 * 60 * MINUTE : USUAL_CACHE_RULES.idleMilliseconds;
    return { rules: { ...USUAL_CACHE_RULES, idleMilliseconds }, key: 'prompt_cache_key' };
  }
  // Writes are billed from 5.6 on, and the automatic breakpoint would pay for text that the next turn drops.
  const rules = { minimumTokens: 1024, stepTokens: 1, idleMilliseconds: 30 * MINUTE, needsMarks: true };
  return { rules, mark: 'prompt_cache_breakpoint', key: 'prompt_cache_key' };
}

function claudeCaching(model: string): Caching {
  const rules = { minimumTokens: claudeMinimum(model), stepTokens: 1, idleMilliseconds: 5 * MINUTE, needsMarks: true };
  return { rules, mark: 'cache_control' };
}

function claudeMinimum(model: string): number {
  const version = claudeVersion(model);
  if (/sonnet/i.test(model)) return version >= 5.5 ? 512 : 1024;
  if (version >= 5) return 512;
  if (/haiku/i.test(model)) return version >= 4.5 ? 4096 : 2048;
  if (version === 4.7) return 2048;
  return version === 4.5 || version === 4.6 ? 4096 : 1024;
}
