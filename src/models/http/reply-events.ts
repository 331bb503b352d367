import { ModelError } from '../errors/model-error.ts';
import type { FailedRequest } from '../errors/server-error.ts';
import { parseJson } from '../json.ts';
import { describePage } from './server.ts';

/** The data of the event that ends a chat completion, and a plain JSON reply in any format. */
export const DONE = '[DONE]';

/** Enough to recognise what answered. */
const QUOTED_CHARACTERS = 200;

/** A blank line ends an event, with any of the three kinds of line end. */
const EVENT_END = /\r\n\r\n|\n\r?\n|\r\r/;

/**
 * A reply's text as whole server-sent events that each hold data. Its kind is judged by its first character, since
 * content types are often wrong: plain JSON becomes a stream of one event, and a web page or plain text an error.
 */
export async function* eventsOf(texts: AsyncIterable<string>, from: FailedRequest): AsyncGenerator<string> {
  let held = '';
  let first = '';
  for await (const text of texts) {
    held += text;
    first ||= text.trimStart().charAt(0);
    if (isDocument(first) || !/[\r\n]/.test(text)) continue;
    const events = held.split(EVENT_END);
    held = events.pop() ?? '';
    yield* events.map(withStandardError).filter(holdsData);
  }
  if (isDocument(first)) yield* documentEvents(held.trim(), from);
  else yield* [withStandardError(held)].filter(holdsData);
}

export function dataOf(event: string): string {
  const lines = event.split(/[\r\n]+/).filter((line) => line.startsWith('data:'));
  return lines
    .map((line) => line.slice('data:'.length))
    .join('\n')
    .trim();
}

/** An error may come as plain text, in a field of its own (older llama.cpp) or as bare JSON. None may be skipped. */
function withStandardError(event: string): string {
  const error = /^event: ?error/m.test(event) ? dataOf(event) : /^\s*(?:error:|(?=[[{]))(.*)/s.exec(event)?.[1];
  if (error === undefined) return event;
  return `event: error\ndata: ${JSON.stringify(parseJson(error) ?? { error: error.trim() })}`;
}

/** A stream begins with a comment, or with one of the fields `data`, `event`, `id` and `retry`. */
function isDocument(firstCharacter: string): boolean {
  return /[^:deir]/.test(firstCharacter);
}

/** The SDKs fail on the empty events with which gateways keep a connection alive. */
function holdsData(event: string): boolean {
  return dataOf(event) !== '' && !/^event: ?(ping|keep-?alive)\s*$/m.test(event);
}

function documentEvents(text: string, { host, mask }: FailedRequest): string[] {
  if (text.startsWith('<')) {
    const advice = 'Check the address, which usually ends in /v1, and whether a proxy wants you to sign in.';
    throw new ModelError('bad-reply', `${host} sent ${describePage(mask(text))} instead of an answer. ${advice}`);
  }
  if (!/^[[{]/.test(text)) {
    const start = mask(text).slice(0, QUOTED_CHARACTERS);
    throw new ModelError('bad-reply', `${host} sent plain text instead of an answer: ${start}`);
  }
  const reply = parseJson(text);
  if (reply === undefined) throw new ModelError('cut', `The reply from ${host} ended before its JSON was complete.`);
  return [`event: message\ndata: ${JSON.stringify(Array.isArray(reply) ? (reply[0] ?? {}) : reply)}`, `data: ${DONE}`];
}
