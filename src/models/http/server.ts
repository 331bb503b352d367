import { providerOf, type ServerConfig } from '../catalog/providers.ts';
import { ModelError } from '../errors/model-error.ts';
import { networkError } from '../errors/network-error.ts';
import { readComplaint, retryAfterOf } from '../errors/server-complaint.ts';
import { type AboutRequest, type FailedRequest, serverError } from '../errors/server-error.ts';
import { parseJson } from '../json.ts';

/** Where requests go, and the key that belongs there. */
export interface Server extends Pick<ServerConfig, 'api' | 'baseUrl' | 'provider'> {
  readonly key: string | undefined;
}

interface Outgoing {
  readonly signal: AbortSignal;
  /** JSON. A request without it is a GET. */
  readonly body?: string;
  readonly traceparent?: string;
  /** What helps to explain an error. */
  readonly about?: AboutRequest;
}

/** The version of the Messages API that the wire format is written to. */
const ANTHROPIC_VERSION = '2023-06-01';
/** A server may tidy its own path once or twice; more is a loop. */
const MAX_REDIRECTS = 3;
/** A shorter key is a placeholder, and hiding it would garble ordinary words. */
const SHORTEST_SECRET = 4;
/** An error is explained at its start, and matching patterns against megabytes would hold up the editor. */
const ERROR_CHARACTERS = 64_000;
/** In characters. Several times the longest list of models, and the longest reply as one piece of JSON. */
export const LONGEST_DOCUMENT = 16_000_000;

/**
 * The one way out to a model's server. Every header is written here, so none comes from an environment variable.
 * It resolves with a successful response, and rejects with a `ModelError` or the signal's reason.
 */
export async function send(server: Server, address: string, outgoing: Outgoing): Promise<Response> {
  const { signal, body, traceparent, about } = outgoing;
  const failed = { ...failedAt(server), ...about };
  const headers = { ...headersOf(server), ...(traceparent && { traceparent }) };
  const { origin, host, search } = new URL(server.baseUrl);
  let url = new URL(address + (address.includes('?') ? search.replace('?', '&') : search));
  for (let redirects = 0; ; redirects++) {
    // The editor applies its proxy and certificate settings by replacing the global `fetch`.
    const response = await fetch(url.href, {
      method: body ? 'POST' : 'GET',
      headers,
      body,
      signal,
      redirect: 'manual',
    }).catch((error: unknown) => {
      signal.throwIfAborted();
      throw networkError(error, server.baseUrl, failed.mask);
    });
    if (response.ok) return response;
    const location = response.status < 400 && URL.parse(response.headers.get('location') ?? '', url.href);
    if (!location) throw await errorOf(response, failed);
    await response.body?.cancel();
    const keepsRequest = response.status >= 307 || !body;
    if (location.origin !== origin || !keepsRequest || redirects === MAX_REDIRECTS) {
      const target = failed.mask(location.origin + location.pathname);
      const message = `${host} redirects to ${target}, where nothing was sent. If that is the server, change the model's address.`;
      throw new ModelError('configuration', message, { status: response.status });
    }
    url = location;
  }
}

/** Resolves with `undefined` for a reply that is not JSON. */
export async function fetchJson(server: Server, address: string, signal: AbortSignal, body?: object): Promise<unknown> {
  const response = await send(server, address, { signal, body: body && JSON.stringify(body) });
  return parseJson(await startOf(response, LONGEST_DOCUMENT));
}

/** Reads no further than it needs, as a body may have no end. */
async function startOf({ body }: Response, characters: number): Promise<string> {
  let text = '';
  for await (const piece of body?.pipeThrough(new TextDecoderStream()) ?? []) {
    text += piece;
    if (text.length >= characters) break;
  }
  return text.slice(0, characters);
}

export function failedAt({ baseUrl, key = '' }: Server): FailedRequest {
  const forms =
    key.length < SHORTEST_SECRET ? [] : [key, JSON.stringify(key).slice(1, -1), encodeURIComponent(key.toWellFormed())];
  const mask = (text: string): string => forms.reduce((masked, form) => masked.replaceAll(form, '[key]'), text);
  return { host: new URL(baseUrl).host, hasKey: key !== '', mask };
}

function headersOf(server: Server): Record<string, string> {
  const { api, key } = server;
  const headers = {
    'content-type': 'application/json',
    accept: 'application/json, text/event-stream',
    'user-agent': 'Groundwork',
  };
  if (key && /[^ -~]/.test(key)) {
    throw new ModelError(
      'authentication',
      'The API key holds a line break or a character that no key has. Enter it again.',
    );
  }
  if (api === 'anthropic')
    return { ...headers, 'anthropic-version': ANTHROPIC_VERSION, ...(key && { 'x-api-key': key }) };
  if (!key) return headers;
  // Azure's older addresses read the key only from a header of their own.
  return { ...headers, authorization: `Bearer ${key}`, ...(providerOf(server)?.id === 'azure' && { 'api-key': key }) };
}

async function errorOf(response: Response, failed: FailedRequest): Promise<ModelError> {
  const text = await startOf(response, ERROR_CHARACTERS).catch(() => '');
  const complaint = readComplaint(parseJson(text) ?? (/^\s*</.test(text) ? describePage(text) : text));
  const retryAfterMilliseconds = retryAfterOf(response.headers, Date.now()) ?? complaint.retryAfterMilliseconds;
  return serverError({ ...complaint, retryAfterMilliseconds }, response.status, failed);
}

/** Names a web page by its title, in place of its markup. */
export function describePage(html: string): string {
  const title = /<title>([^<]{1,120})<\/title>/i.exec(html)?.[1]?.trim();
  return title ? `an HTML page titled "${title}"` : 'an HTML page';
}
