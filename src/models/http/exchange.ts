import type { EventSourceMessage } from 'eventsource-parser';
import { ModelError } from '../errors/model-error.ts';
import type { AboutRequest } from '../errors/server-error.ts';
import type { StreamOptions } from '../model.ts';
import { eventsOf } from './reply-events.ts';
import { failedAt, type Server, send } from './server.ts';

interface ExchangeOptions extends StreamOptions {
  readonly about: AboutRequest;
}

/** A reply of 128k tokens, one to an event, is about 40 MB. Beyond this the server is not sending a reply. */
const MAX_REPLY_BYTES = 128_000_000;

/**
 * One request and its reply, beneath an SDK. The SDKs end silently on a cut stream or on plain JSON, read an endless
 * one for ever and take headers from the environment, so they are given this `fetch`, which does none of that.
 */
export class Exchange {
  /** The exact request body. */
  body = '';
  /** The data of the latest event. An SDK does not pass on the one that ends a stream, be it `[DONE]` or an error. */
  lastData = '';
  /** The server has sent all that it will. */
  ended = false;

  readonly #server: Server;
  readonly #options: ExchangeOptions;
  readonly #controller = new AbortController();
  readonly #signal: AbortSignal;

  constructor(server: Server, options: ExchangeOptions) {
    this.#server = server;
    this.#options = options;
    this.#signal = AbortSignal.any([options.signal, this.#controller.signal]);
  }

  readonly fetch = async (address: string | URL | Request, init?: RequestInit): Promise<Response> => {
    const { onEvent, traceparent, about } = this.#options;
    const url = String(address);
    this.body = String(init?.body);
    try {
      onEvent({ type: 'request', url, body: this.body });
      const response = await send(this.#server, url, { signal: this.#signal, body: this.body, traceparent, about });
      const from = failedAt(this.#server);
      const events = eventsOf(this.#textsOf(response, from.host), from);
      return new Response(this.#streamOf(events), { headers: { 'content-type': 'text/event-stream' } });
    } catch (error) {
      throw this.#fail(error);
    }
  };

  /** Throws the first thing that went wrong, which an SDK may have wrapped or swallowed. */
  throwIfFailed(): void {
    this.#signal.throwIfAborted();
  }

  /** Closes the connection if it is still open. */
  close(): void {
    this.#controller.abort();
  }

  #fail(error: unknown): unknown {
    this.#controller.abort(error);
    return this.#signal.reason;
  }

  /** Reads only on demand, so that all the text before a failure reaches the SDK first. */
  #streamOf(events: AsyncIterator<EventSourceMessage>): ReadableStream<Uint8Array> {
    const pull = async (controller: ReadableStreamDefaultController<Uint8Array>): Promise<void> => {
      const next = await events.next().catch((error: unknown) => Promise.reject(this.#fail(error)));
      if (next.done) return controller.close();
      const { event, data } = next.value;
      this.lastData = data;
      const fields = [...(event ? [`event: ${event}`] : []), ...data.split('\n').map((line) => `data: ${line}`)];
      controller.enqueue(Buffer.from(`${fields.join('\n')}\n\n`));
    };
    return new ReadableStream({ pull }, { highWaterMark: 0 });
  }

  async *#textsOf({ body }: Response, host: string): AsyncGenerator<string> {
    const decoder = new TextDecoder();
    let length = 0;
    try {
      for await (const bytes of body ?? []) {
        length += bytes.length;
        if (length > MAX_REPLY_BYTES) break;
        yield decoder.decode(bytes, { stream: true });
      }
    } catch {
      throw new ModelError('cut', `The connection to ${host} broke before the reply was complete.`);
    }
    if (length > MAX_REPLY_BYTES) throw new ModelError('bad-reply', `${host} sent a reply without end.`);
    this.ended = true;
  }
}
