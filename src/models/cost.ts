import type { Price, Usage } from './model.ts';

/** Prices are quoted per million tokens. */
const TOKENS_PER_PRICE = 1_000_000;

/** US dollars for a prompt. `input` includes the tokens read from and written to the cache. */
export function inputCost(price: Price, { input = 0, cacheRead = 0, cacheWrite = 0 }: Usage): number {
  // Some gateways count the same tokens as both read and written.
  const read = Math.min(cacheRead, input);
  const written = Math.min(cacheWrite, input - read);
  const total =
    (input - read - written) * price.input +
    read * (price.cacheRead ?? price.input) +
    written * (price.cacheWrite ?? price.input);
  return total / TOKENS_PER_PRICE;
}

/** US dollars for a request, or `undefined` when its usage was not reported. */
export function requestCost(price: Price, usage: Usage): number | undefined {
  if (usage.input === undefined || usage.output === undefined) return undefined;
  return inputCost(price, usage) + (usage.output * price.output) / TOKENS_PER_PRICE;
}
