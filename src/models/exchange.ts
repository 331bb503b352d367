import { parseJson } from './json.ts';
import type { StreamOptions } from './model.ts';
import { ModelError } from './model-error.ts';
import { describePage, failedAt, type Server, send } from './server.ts';
import type { FailedRequest } from './server-error.ts';
import type { StallWatch } from './stall.ts';

interface ExchangeOptions extends StreamOptions {
  readonly about: Pick<FailedRequest, 'model' | 'hasTools' | 'parameters'>;
  readonly stall: StallWatch;
}

/** A reply of 128k tokens, one to an event, is about 40 MB. Beyond this the server is not sending a reply. */
const MAX_REPLY_BYTES = 256_000_000;
/** JSON holds no raw line break, so no answer can fake this line. */
const DONE_LINE = /[\r\n]data: ?\[DONE\]/;
/** Enough of the previous chunk to find that line when it is split. */
const TAIL_CHARACTERS = 16;

/**
 * One request and its reply, beneath an SDK. The SDKs end silently on a cut stream or on plain JSON, wait for ever on
 * a stalled one and read headers from the environment, so they are given this `fetch`, which does none of that.
 */
export class Exchange {
  /** The exact request body. */
  body = '';
  /** The stream held the `[DONE]` line, which the SDK does not pass on. */
  sawDone = false;
  /** The server has sent all that it will. */
  ended = false;

  readonly #server: Server;
  readonly #host: string;
  readonly #options: ExchangeOptions;
  readonly #controller = new AbortController();
  readonly #signal: AbortSignal;

  constructor(server: Server, options: ExchangeOptions) {
    this.#server = server;
    this.#host = new URL(server.baseUrl).host;
    this.#options = options;
    this.#signal = AbortSignal.any([options.signal, options.stall.signal, this.#controller.signal]);
  }

  readonly fetch = async (address: string | URL | Request, init?: RequestInit): Promise<Response> => {
    const { onEvent, traceparent, about } = this.#options;
    const url = String(address);
    this.body = String(init?.body);
    try {
      onEvent({ type: 'request', url, body: this.body });
      this.#options.stall.restart();
      const response = await send(this.#server, url, { signal: this.#signal, body: this.body, traceparent, about });
      return new Response(this.#bytesOf(this.#events(response)), { headers: { 'content-type': 'text/event-stream' } });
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
    this.#options.stall.stop();
    this.#controller.abort();
  }

  #fail(error: unknown): unknown {
    this.#controller.abort(error);
    return this.#signal.reason;
  }

  /** Reads only on demand, so that all the text before a failure reaches the SDK first. */
  #bytesOf(texts: AsyncIterator<string>): ReadableStream<Uint8Array> {
    const pull = async (controller: ReadableStreamDefaultController<Uint8Array>): Promise<void> => {
      const next = await texts.next().catch((error: unknown) => Promise.reject(this.#fail(error)));
      if (next.done) controller.close();
      else controller.enqueue(Buffer.from(next.value));
    };
    return new ReadableStream({ pull }, { highWaterMark: 0 });
  }

  /** The reply as server-sent events, judged by its first character since content types are often wrong. */
  async *#events(response: Response): AsyncGenerator<string> {
    let held = '';
    let tail = '\n';
    let streaming = false;
    for await (const text of this.#texts(response)) {
      held += text;
      streaming ||= /^\s*[^\s<[{]/.test(held);
      if (!streaming) continue;
      tail = tail.slice(-TAIL_CHARACTERS) + held;
      this.sawDone ||= DONE_LINE.test(tail);
      yield held;
      held = '';
    }
    this.ended = true;
    if (!streaming) yield this.#wholeReply(held.trim());
  }

  /** A plain JSON reply becomes a stream of one event. */
  #wholeReply(text: string): string {
    if (text.startsWith('<')) {
      const page = failedAt(this.#server).mask(describePage(text));
      const advice = 'Check the address, which usually ends in /v1, and whether a proxy wants you to sign in.';
      throw new ModelError('bad-reply', `${this.#host} sent ${page} instead of an answer. ${advice}`);
    }
    const reply = parseJson(text);
    if (reply === undefined) throw new ModelError('cut', `The reply from ${this.#host} ended before it was complete.`);
    this.sawDone = true;
    return `event: message\ndata: ${JSON.stringify(Array.isArray(reply) ? (reply[0] ?? {}) : reply)}\n\n`;
  }

  async *#texts({ body }: Response): AsyncGenerator<string> {
    const decoder = new TextDecoder();
    let length = 0;
    try {
      for await (const bytes of body ?? []) {
        length += bytes.length;
        if (length > MAX_REPLY_BYTES) break;
        yield decoder.decode(bytes, { stream: true });
        this.#options.stall.restart();
      }
    } catch {
      throw new ModelError('cut', `The connection to ${this.#host} broke before the reply was complete.`);
    }
    if (length > MAX_REPLY_BYTES) throw new ModelError('bad-reply', `${this.#host} sent a reply without end.`);
  }
}
