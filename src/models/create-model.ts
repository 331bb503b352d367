import { cachingOf } from './caching.ts';
import { ContextWindow, type WindowMemory } from './catalog/context-window.ts';
import type { Discovery } from './catalog/discovery.ts';
import { usesOwnTokenizer } from './catalog/model-names.ts';
import { providerOf } from './catalog/providers.ts';
import { ModelError } from './errors/model-error.ts';
import type { Server } from './http/server.ts';
import type { Model, ModelConfig } from './model.ts';
import { listingOf } from './pricing/pricing.ts';
import { replyReserve } from './reply-reserve.ts';

interface ModelOptions {
  /** Read for each request, so that a new key applies at once. */
  readonly key: () => Promise<string | undefined>;
  readonly memory?: WindowMemory;
}

/** A model on a server. It learns from its errors: what was refused once is not sent again. */
export function createModel(entry: ModelConfig, { key, memory }: ModelOptions): Model {
  const { api, baseUrl } = entry;
  if (api === 'editor' || !baseUrl) throw new ModelError('configuration', `The model "${entry.id}" has no address.`);
  const config = { ...entry, api, baseUrl };
  const provider = providerOf(config);
  const window = new ContextWindow(config.contextWindow, memory);
  const refused = new Set<string>();
  let takesTools = config.tools ?? true;

  const server = async (): Promise<Server> => ({ api, baseUrl, provider: config.provider, key: await key() });

  const learn = ({ kind, details }: ModelError): void => {
    if (kind === 'tools-refused') takesTools = false;
    if (details.parameter) refused.add(details.parameter);
    if (details.contextWindow) window.overflowed(details.contextWindow);
  };

  return {
    config,
    provider: provider?.telemetryName ?? provider?.id ?? (api === 'anthropic' ? 'anthropic' : 'openai'),

    async facts() {
      const listing = await listingOf(config);
      const contextWindow = window.tokens(listing?.contextWindow);
      return {
        contextWindow,
        replyReserve: replyReserve(config, contextWindow, provider?.hosts !== undefined),
        exactTokens: usesOwnTokenizer(config.model),
        tools: takesTools,
        cache: cachingOf(config).rules,
        price: listing?.price ?? config.price,
      };
    },

    async discover(signal) {
      const ask = (): Promise<Discovery> =>
        server().then(
          async (known) => (await import('./catalog/discovery.ts')).discoverWindow(known, config.model, signal),
          // The request that follows will report that the key cannot be read.
          () => ({ holds: 'not' }),
        );
      await window.refresh(ask, signal);
    },

    async stream(request, options) {
      try {
        const accepted = takesTools ? request : { ...request, tools: [] };
        const { streamReply } = await import('./http/stream-reply.ts');
        return await streamReply({ config, server: await server(), refused }, accepted, options);
      } catch (error) {
        if (error instanceof ModelError) learn(error);
        throw error;
      }
    },
  };
}
