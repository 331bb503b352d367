import { createParser, type EventSourceMessage } from 'eventsource-parser';
import { ModelError } from '../errors/model-error.ts';
import type { FailedRequest } from '../errors/server-error.ts';
import { parseJson } from '../json.ts';
import { describePage, LONGEST_DOCUMENT } from './server.ts';

/** The data of the event that ends a chat completion, and a plain JSON reply in any format. */
export const DONE = '[DONE]';

/** Enough to recognise what answered. */
const QUOTED_CHARACTERS = 200;

/** A stream begins with a comment, or with one of the fields `data`, `event`, `id` and `retry`. */
const NOT_A_STREAM = /[^:deir]/;

/**
 * A reply's text as server-sent events that each hold data. Its kind is judged by its first character, since content
 * types are often wrong: plain JSON becomes a stream of one event, and a web page or plain text an error.
 */
export async function* eventsOf(texts: AsyncIterable<string>, from: FailedRequest): AsyncGenerator<EventSourceMessage> {
  const stream = lenientParser();
  let held = '';
  let first = '';
  /** Since the last event. */
  let characters = 0;
  for await (const text of texts) {
    first ||= text.trimStart().charAt(0);
    characters += text.length;
    if (characters > LONGEST_DOCUMENT) throw new ModelError('bad-reply', `${from.host} sent a reply without end.`);
    // The parser drops a line of no known field unless it gets it whole, and such a line may be an error.
    const linesEnd = NOT_A_STREAM.test(first) ? 0 : Math.max(text.lastIndexOf('\n'), text.lastIndexOf('\r')) + 1;
    const events = linesEnd > 0 ? stream.read(held + text.slice(0, linesEnd)) : [];
    held = linesEnd > 0 ? text.slice(linesEnd) : held + text;
    if (events.length > 0) characters = 0;
    yield* events;
  }
  yield* NOT_A_STREAM.test(first) ? documentEvents(held.trim(), from) : stream.end(held);
}

/** An error may come as plain text, in a field of its own (older llama.cpp) or as bare JSON. None may be skipped. */
function lenientParser(): Record<'read' | 'end', (lines: string) => EventSourceMessage[]> {
  const events: EventSourceMessage[] = [];
  let bareJson = '';

  const addError = (text: string): void =>
    void events.push({ event: 'error', data: JSON.stringify(parseJson(text) ?? { error: text.trim() }) });
  const endBareJson = (): void => {
    if (bareJson) addError(bareJson);
    bareJson = '';
  };
  const parser = createParser({
    onEvent({ event, data }) {
      endBareJson();
      // The SDKs fail on the empty events with which gateways keep a connection alive.
      if (data.trim() === '' || /^(ping|keep-?alive)\s*$/.test(event ?? '')) return;
      if (event?.startsWith('error')) addError(data);
      else events.push({ event, data: data.trim() });
    },
    onError({ line = '' }) {
      if (bareJson || /^\s*[[{]/.test(line)) bareJson += `${line}\n`;
      else if (line.startsWith('error:')) addError(line.slice('error:'.length));
    },
  });

  return {
    read(lines) {
      parser.feed(lines);
      if (/\n\r?\n$/.test(lines)) endBareJson();
      return events.splice(0);
    },
    // Some servers end their last event with no blank line.
    end(rest) {
      parser.feed(`${rest}\n\n`);
      endBareJson();
      return events.splice(0);
    },
  };
}

function documentEvents(text: string, { host, mask }: FailedRequest): EventSourceMessage[] {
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
  return [{ event: 'message', data: JSON.stringify(Array.isArray(reply) ? (reply[0] ?? {}) : reply) }, { data: DONE }];
}
