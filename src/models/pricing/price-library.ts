import { calcPrice, type PriceCalculation, type PriceOptions, type TieredPrices } from '@pydantic/genai-prices';
import type { Price, Usage } from '../model.ts';
import { billedInput } from './cost.ts';

/** What the price library knows of one provider's model. */
export interface Listing {
  readonly contextWindow?: number;
  /** The rate for prompts below any tier. */
  readonly price?: Price;
  /** US dollars, with tiers and times of day applied. */
  cost(usage: Usage): number | undefined;
}

/** `where` must name a provider: by its name alone, a local model would be priced as a hosted one. */
export function findListing(model: string, where: PriceOptions): Listing | undefined {
  const calculate = (usage: Usage): PriceCalculation | null => {
    const { read, written } = billedInput(usage);
    const counts = { input_tokens: usage.input, output_tokens: usage.output };
    return calcPrice({ ...counts, cache_read_tokens: read, cache_write_tokens: written }, model, where);
  };
  const found = calculate({ input: 0, output: 0 });
  if (!found) return undefined;
  const rates = found.model_price;
  const [input, output] = [baseRate(rates.input_mtok), baseRate(rates.output_mtok)];
  const contextWindow = found.model.context_window;
  if (input === undefined || output === undefined) return { contextWindow, cost: () => undefined };
  return {
    contextWindow,
    price: { input, output, cacheRead: baseRate(rates.cache_read_mtok), cacheWrite: baseRate(rates.cache_write_mtok) },
    cost: (usage) => calculate(usage)?.total_price,
  };
}

function baseRate(rate: number | TieredPrices | undefined): number | undefined {
  return typeof rate === 'object' ? rate.base : rate;
}
