import { ModelError } from '../errors/model-error.ts';
import { apiRoot } from '../http/address.ts';
import { fetchJson, type Server } from '../http/server.ts';
import { listAt, numberAt, textAt, valueAt } from '../json.ts';

export interface ListedModel {
  readonly id: string;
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
      contextWindow: WINDOW_PATHS.map((path) => numberAt(entry, ...path)).find(Boolean),
    }))
    .filter(({ id }) => id !== '')
    .sort((a, b) => a.id.localeCompare(b.id, 'en', { numeric: true }));
}
