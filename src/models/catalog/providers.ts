import type { ModelConfig } from '../model.ts';

export type ServerApi = Exclude<ModelConfig['api'], 'editor'>;

/** A model behind an address, as opposed to one of the editor's. */
export interface ServerConfig extends ModelConfig {
  readonly api: ServerApi;
  readonly baseUrl: string;
}

export interface Provider {
  readonly id: string;
  readonly label: string;
  readonly api: ServerApi;
  /** Absent when each customer has an address of their own. */
  readonly baseUrl?: string;
  /** The host names of a hosted service. A provider without them is a server that the user runs. */
  readonly hosts?: RegExp;
  /** Its name in the GenAI conventions, where that is not its id. */
  readonly telemetryName?: string;
  /** Its id in the price library, where that is not its id. */
  readonly priceId?: string;
  /** Its list of models states their context windows. */
  readonly listsWindows?: boolean;
}

export const PROVIDERS: readonly Provider[] = [
  // OpenAI's newest models take tools only through Responses.
  {
    id: 'openai',
    label: 'OpenAI',
    api: 'responses',
    baseUrl: 'https://api.openai.com/v1',
    hosts: /(^|\.)api\.openai\.com$/,
  },
  {
    id: 'anthropic',
    label: 'Anthropic',
    api: 'anthropic',
    baseUrl: 'https://api.anthropic.com',
    hosts: /^api\.anthropic\.com$/,
  },
  // The same holds here. The connection test moves a deployment that lacks Responses to chat completions.
  {
    id: 'azure',
    label: 'Azure OpenAI',
    api: 'responses',
    hosts: /\.(openai|cognitiveservices|services\.ai)\.azure\.(com|us|cn)$/,
    telemetryName: 'azure.ai.openai',
  },
  {
    id: 'openrouter',
    label: 'OpenRouter',
    api: 'chat',
    baseUrl: 'https://openrouter.ai/api/v1',
    hosts: /(^|\.)openrouter\.ai$/,
    listsWindows: true,
  },
  {
    id: 'gemini',
    label: 'Gemini',
    api: 'chat',
    baseUrl: 'https://generativelanguage.googleapis.com/v1beta/openai',
    hosts: /^generativelanguage\.googleapis\.com$/,
    telemetryName: 'gcp.gemini',
    priceId: 'google',
  },
  {
    id: 'deepseek',
    label: 'DeepSeek',
    api: 'chat',
    baseUrl: 'https://api.deepseek.com/v1',
    hosts: /^api\.deepseek\.com$/,
  },
  {
    id: 'groq',
    label: 'Groq',
    api: 'chat',
    baseUrl: 'https://api.groq.com/openai/v1',
    hosts: /^api\.groq\.com$/,
    listsWindows: true,
  },
  {
    id: 'mistral',
    label: 'Mistral',
    api: 'chat',
    baseUrl: 'https://api.mistral.ai/v1',
    hosts: /\.mistral\.ai$/,
    telemetryName: 'mistral_ai',
    listsWindows: true,
  },
  { id: 'ollama', label: 'Ollama', api: 'chat', baseUrl: 'http://localhost:11434/v1' },
  { id: 'lmstudio', label: 'LM Studio', api: 'chat', baseUrl: 'http://localhost:1234/v1' },
  { id: 'llamacpp', label: 'llama.cpp', api: 'chat', baseUrl: 'http://localhost:8080/v1' },
  { id: 'vllm', label: 'vLLM', api: 'chat', baseUrl: 'http://localhost:8000/v1' },
];

/** Only these ports say which server listens: many programs use 8000 and 8080. */
const PROVIDER_BY_PORT: Readonly<Record<string, string>> = { 11434: 'ollama', 1234: 'lmstudio' };

/** The provider that an entry names, else the one that its address suggests. */
export function providerOf({ provider, baseUrl }: Pick<ServerConfig, 'provider' | 'baseUrl'>): Provider | undefined {
  const { hostname, port } = new URL(baseUrl);
  return (
    PROVIDERS.find(({ id }) => id === provider) ??
    PROVIDERS.find(({ id, hosts }) => hosts?.test(hostname) ?? id === PROVIDER_BY_PORT[port])
  );
}
