import type { calcPrice } from '@pydantic/genai-prices';
import { PROVIDERS } from '../models/catalog/providers.ts';
import type { Price, Usage } from '../models/model.ts';
import { billedInput, requestCost } from '../models/pricing/cost.ts';
import type { SpanFacts } from './dialects/read/facts.ts';

/** Gives a span that names its model and its tokens, and no cost, a computed one. `at` is when it started. */
export type Pricer = (facts: SpanFacts, at: number) => SpanFacts;

type Rate = (usage: Usage) => number | undefined;

/** Some prices change with the time of day, on the half hour. */
const PERIOD_MS = 1_800_000;

/** Beyond every tier, so that a price which holds here holds for any call. */
const HUGE: Usage = { input: 3e7, output: 1e6, cacheRead: 1e7, cacheWrite: 1e7 };

/** The user's own price for a model comes before the bundled one. Make one for each batch: it remembers its look-ups. */
export async function loadPricer(own: ReadonlyMap<string, Price>): Promise<Pricer> {
  const { calcPrice: calculate } = await import('@pydantic/genai-prices');
  const rates = new Map<string, Rate | undefined>();
  function rateOf(model: string, provider: string | undefined, at: number): Rate | undefined {
    const price = own.get(model) ?? own.get(bareName(model));
    if (price) return (usage) => requestCost(price, usage);
    const key = [model, provider, Math.floor(at / PERIOD_MS)].join('\n');
    if (!rates.has(key)) rates.set(key, bundledRate(calculate, model, provider?.toLowerCase(), new Date(at)));
    return rates.get(key);
  }
  return (facts, at) => {
    const { model, provider, usage, cost } = facts;
    // A turn was priced as it ran, by whoever knew which server answered.
    if (cost !== undefined || facts.own || model === undefined || usage?.input === undefined) return facts;
    const computed = rateOf(model, provider, at)?.(usage);
    return computed === undefined ? facts : { ...facts, cost: computed, computed: true };
  };
}

/** Gateways write `openai/gpt-4o`, and Gemini `models/gemini-2.5-flash`. */
function bareName(model: string): string {
  return model.slice(model.lastIndexOf('/') + 1);
}

function bundledRate(
  calculate: typeof calcPrice,
  model: string,
  provider: string | undefined,
  timestamp: Date,
): Rate | undefined {
  const vendor = model.includes('/') ? model.split('/', 1)[0] : undefined;
  // A model that the user runs has no list price, even under a hosted model's name.
  const isLocal = (name: string | undefined): boolean =>
    PROVIDERS.some(({ id, hosts }) => !hosts && name?.startsWith(id));
  if (isLocal(provider) || isLocal(vendor)) return undefined;
  // A span's provider is often only the client or the framework. Ollama's names, with their tag, are never guessed at.
  const guesses = model.includes(':') ? [] : [vendor, undefined, 'openai'];
  const candidates = [
    ...(provider ? [model, bareName(model)].map((name) => ({ name, providerId: provider })) : []),
    ...guesses.map((providerId) => ({ name: bareName(model), providerId })),
  ];
  for (const { name, providerId } of candidates) {
    const exact = (usage: Usage): ReturnType<typeof calcPrice> => {
      const { read, written } = billedInput(usage);
      const counts = { input_tokens: usage.input, output_tokens: usage.output };
      return calculate({ ...counts, cache_read_tokens: read, cache_write_tokens: written }, name, {
        providerId,
        timestamp,
      });
    };
    const found = exact(HUGE);
    if (found?.model_price.input_mtok === undefined) continue;
    // The library takes longer over a call than storing its span does, so a flat price is applied here.
    const flat = flatPrice(found.model_price);
    const holds = flat && Math.abs(requestCost(flat, HUGE) - found.total_price) < 1e-6;
    return holds ? (usage) => requestCost(flat, usage) : (usage) => exact(usage)?.total_price;
  }
  return undefined;
}

function flatPrice(rates: Readonly<Record<string, unknown>>): Price | undefined {
  if (Object.values(rates).some((rate) => typeof rate === 'object')) return undefined;
  const { input_mtok = 0, output_mtok = 0, cache_read_mtok, cache_write_mtok } = rates as Record<string, number>;
  return { input: input_mtok, output: output_mtok, cacheRead: cache_read_mtok, cacheWrite: cache_write_mtok };
}
