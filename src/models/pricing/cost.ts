import type { Price, Usage } from '../model.ts';

/** Prices are quoted per million tokens. */
const TOKENS_PER_PRICE = 1_000_000;

interface BilledInput {
  readonly plain: number;
  readonly read: number;
  readonly written: number;
}

/** Splits a prompt's tokens by their rate. Some gateways count the same tokens as both read and written. */
export function billedInput({ input = 0, cacheRead = 0, cacheWrite = 0 }: Usage): BilledInput {
  const read = Math.min(cacheRead, input);
  const written = Math.min(cacheWrite, input - read);
  return { plain: input - read - written, read, written };
}

/** US dollars for a prompt. `input` includes the tokens read from and written to the cache. */
export function inputCost(price: Price, usage: Usage): number {
  const { plain, read, written } = billedInput(usage);
  const { input, cacheRead = input, cacheWrite = input } = price;
  return (plain * input + read * cacheRead + written * cacheWrite) / TOKENS_PER_PRICE;
}

/** US dollars for a prompt and its reply. */
export function requestCost(price: Price, usage: Usage): number {
  return inputCost(price, usage) + ((usage.output ?? 0) * price.output) / TOKENS_PER_PRICE;
}
