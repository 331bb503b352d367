import { ModelError } from '../errors/model-error.ts';
import { apiRoot } from '../http/address.ts';
import { fetchJson, type Server } from '../http/server.ts';
import { listAt, numberAt, textAt, valueAt } from '../json.ts';

export interface ListedModel {
  readonly id: string;
  readonly owner: string;
  readonly contextWindow?: number;
}

/** Where vLLM, OpenRouter, Groq, Mistral, Anthropic and llama.cpp state a model's window. */
const WINDOW_PATHS = [
  ['max_model_len'],
  ['top_provider', 'context_length'],
  ['context_length'],
  ['context_window'],
  ['max_context_length'],
  ['max_input_tokens'],
  ['meta', 'n_ctx'],
];

/** Servers list these beside their chat models, with nothing but the name to tell them apart. */
const NOT_FOR_CHAT =
  /embed|minilm|\b(bge|gte|e5)-|paraphrase-|rerank|whisper|\btts\b|transcribe|moderation|dall-e|gpt-image|imagen|\bveo\b|realtime/i;

export function chatModels(listed: readonly ListedModel[]): ListedModel[] {
  return listed.filter(({ id }) => !NOT_FOR_CHAT.test(id));
}

/** The server's models, by name. */
export async function listModels(server: Server, signal: AbortSignal): Promise<ListedModel[]> {
  // Anthropic pages its list, twenty at a time unless told otherwise.
  const paging = server.api === 'anthropic' ? '?limit=1000' : '';
  const reply = await fetchJson(server, `${apiRoot(server.api, server.baseUrl)}/models${paging}`, signal);
  // Ollama with no models sends `data: null`.
  if (!Array.isArray(reply) && !Array.isArray(valueAt(reply, 'data')) && valueAt(reply, 'object') !== 'list') {
    throw new ModelError('bad-reply', `${new URL(server.baseUrl).host} sent no list of models at this address.`);
  }
  return [...listAt(reply), ...listAt(reply, 'data')]
    .map((entry) => ({
      // Gemini lists its models under a prefix that requests do not need.
      id: textAt(entry, 'id').replace(/^models\/(?=gemini|gemma)/, ''),
      owner: textAt(entry, 'owned_by'),
      contextWindow: WINDOW_PATHS.map((path) => numberAt(entry, ...path)).find(Boolean),
    }))
    .filter(({ id }) => id !== '')
    .sort((a, b) => a.id.localeCompare(b.id, 'en', { numeric: true }));
}
