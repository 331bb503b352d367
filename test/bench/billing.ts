/** What a series of requests would be billed, in tokens at the full input price. */
import { countTokens, encode } from 'gpt-tokenizer/encoding/o200k_base';

const READ_PRICE = 0.1;
const AS_TEXT = { disallowedSpecial: new Set<string>() };
const SOURCE = /<gw-source [\s\S]*?<\/gw-source>\n\n/g;

/** A chat completions body as one text: the tools, then each message under its role. */
export function asSent({ tools, messages }): string {
  return [JSON.stringify(tools), ...messages.map(({ role, content }) => `<${role}>\n${content}`)].join('\n');
}

/** The same request, with the passages found for it moved to just after the instructions. */
export function passagesFirst({ tools, messages }, pinned: readonly string[]): string {
  const [system, ...others] = messages;
  const last = others.pop();
  const isPin = (block: string) => pinned.some((path) => block.startsWith(`<gw-source path="${path}"`));
  // A pin that is being edited goes back to its place among the others, as nothing moves it in this layout.
  const pins = [...others, last]
    .flatMap(({ content }) => content.match(SOURCE) ?? [])
    .filter(isPin)
    .sort();
  const passages = (last.content.match(SOURCE) ?? []).filter((block) => !isPin(block));
  const rest = [
    ...others.map(({ role, content }) => ({
      role,
      content: content.replace(SOURCE, (block) => (isPin(block) ? '' : block)),
    })),
    { role: 'user', content: last.content.replace(SOURCE, '') },
  ];
  return asSent({
    tools,
    messages: [{ role: 'system', content: [system.content, ...passages, ...pins].join('') }, ...rest],
  });
}

/** A prefix cache that never expires: the longest prefix shared with any earlier request is read cheaply. */
export function billWithPrefixCache(requests: readonly string[]): { bill: number; reads: number[] } {
  const seen: number[][] = [];
  const reads: number[] = [];
  let bill = 0;
  for (const tokens of requests.map((text) => encode(text, AS_TEXT))) {
    const read = Math.max(0, ...seen.map((earlier) => sharedPrefix(earlier, tokens)));
    bill += tokens.length - read + read * READ_PRICE;
    reads.push(read);
    seen.push(tokens);
  }
  return { bill, reads };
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
