/** What a series of requests would be billed, in tokens at the full input price. */
import { countTokens, encode } from 'gpt-tokenizer/encoding/o200k_base';

const READ_PRICE = 0.1;
const AS_TEXT = { disallowedSpecial: new Set<string>() };

/** A chat completions body as one text: the tools, then each message under its role. */
export function asSent({ tools, messages }): string {
  return [JSON.stringify(tools), ...messages.map(({ role, content }) => `<${role}>\n${content}`)].join('\n');
}

/** A prefix cache that never expires: the longest prefix shared with any earlier request is read cheaply. */
export function billWithPrefixCache(requests: readonly string[]): { bill: number; reads: number[]; last: number } {
  const seen: number[][] = [];
  const reads: number[] = [];
  let bill = 0;
  for (const tokens of requests.map((text) => encode(text, AS_TEXT))) {
    const read = Math.max(0, ...seen.map((earlier) => sharedPrefix(earlier, tokens)));
    bill += tokens.length - read + read * READ_PRICE;
    reads.push(read);
    seen.push(tokens);
  }
  return { bill, reads, last: seen.at(-1).length };
}

function sharedPrefix(a: readonly number[], b: readonly number[]): number {
  const differs = a.findIndex((token, index) => token !== b[index]);
  return differs === -1 ? a.length : differs;
}

/** No order can beat this: each line of each document or message is paid in full once, and cheaply wherever it recurs. */
export function floorBill(requests: readonly string[]): number {
  const seen = new Set<string>();
  let bill = 0;
  for (const request of requests) {
    let path = '';
    for (const line of request.split(/(?<=\n)/)) {
      path = /^<gw-source path="(.*?)"/.exec(line)?.[1] ?? (line.startsWith('</gw-source>') ? '' : path);
      bill += countTokens(line, AS_TEXT) * (seen.has(path + line) ? READ_PRICE : 1);
      seen.add(path + line);
    }
  }
  return bill;
}
