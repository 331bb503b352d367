import type { IncomingMessage } from 'node:http';
import { promisify } from 'node:util';
import { gunzip } from 'node:zlib';

/** The size that the OTLP specification suggests. A batch of 512 spans with their messages is a few megabytes. */
const MAX_BODY_MEGABYTES = 64;
const MAX_BODY_BYTES = MAX_BODY_MEGABYTES * 2 ** 20;

/** Any port will do: a forwarded one differs from the receiver's own. */
const LOOPBACK_HOST = /^(localhost|127\.0\.0\.1|\[::1\])(:\d+)?$/i;

export const PROTOBUF = 'application/x-protobuf';
export const JSON_TYPE = 'application/json';

/** A request that is answered with an error status. */
export class RejectedRequest extends Error {
  readonly status: number;

  constructor(status: number, message: string) {
    super(message);
    this.status = status;
  }
}

export function mediaTypeOf({ headers }: IncomingMessage): string {
  return headers['content-type']?.split(';')[0]?.trim().toLowerCase() ?? '';
}

/** Throws a RejectedRequest unless this is an OTLP request from a program on this machine. */
export function signalOf(request: IncomingMessage): string {
  const { headers, method, url = '' } = request;
  // A page can reach loopback directly, when the browser marks the request, or by a name that it points there.
  if (headers.origin !== undefined || headers['sec-fetch-site'] !== undefined) {
    throw new RejectedRequest(403, 'Requests from web pages are refused.');
  }
  if (!LOOPBACK_HOST.test(headers.host ?? ''))
    throw new RejectedRequest(403, 'The Host header must be localhost or 127.0.0.1.');
  const signal = /^\/+v1\/(traces|logs|metrics)\/?(\?|$)/.exec(url)?.[1];
  if (!signal) throw new RejectedRequest(404, 'Send traces to /v1/traces.');
  if (method !== 'POST') throw new RejectedRequest(405, 'Send traces with POST.');
  if (![PROTOBUF, JSON_TYPE].includes(mediaTypeOf(request))) {
    throw new RejectedRequest(415, `The Content-Type must be ${PROTOBUF} or ${JSON_TYPE}.`);
  }
  return signal;
}

export async function readBody(request: IncomingMessage): Promise<Buffer> {
  const encoding = request.headers['content-encoding']?.trim().toLowerCase() || 'identity';
  if (encoding !== 'identity' && encoding !== 'gzip')
    throw new RejectedRequest(415, 'The only Content-Encoding is gzip.');
  if (Number(request.headers['content-length']) > MAX_BODY_BYTES) throw tooLarge();
  const pieces: Buffer[] = [];
  let bytes = 0;
  // The connection must outlive a refusal, or the client would never read it.
  for await (const piece of request.iterator({ destroyOnReturn: false })) {
    bytes += piece.length;
    if (bytes > MAX_BODY_BYTES) throw tooLarge();
    pieces.push(piece);
  }
  const body = Buffer.concat(pieces);
  if (encoding === 'identity') return body;
  return promisify(gunzip)(body, { maxOutputLength: MAX_BODY_BYTES }).catch((error: NodeJS.ErrnoException) => {
    throw error.code === 'ERR_BUFFER_TOO_LARGE' ? tooLarge() : new RejectedRequest(400, 'The body is not valid gzip.');
  });
}

function tooLarge(): RejectedRequest {
  return new RejectedRequest(413, `The body is over ${MAX_BODY_MEGABYTES} MB once unpacked. Send smaller batches.`);
}
