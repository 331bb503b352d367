import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { messageOf } from '../../base/log.ts';
import { Intake, RECORDING_OFF } from '../intake.ts';
import type { Loose, SpanOrProblem } from '../otlp/fields.ts';
import { encodeReply } from '../otlp/protobuf.ts';
import { loadPricer } from '../prices.ts';
import type { TraceStore, TraceStoreOptions } from '../store/trace-store.ts';
import { decodeBody } from './decode-body.ts';
import { JSON_TYPE, mediaTypeOf, PROTOBUF, RejectedRequest, readBody, signalOf } from './request.ts';

export interface Receiver {
  /** Such as `http://127.0.0.1:4318`. */
  readonly address: string;
  close(): Promise<void>;
}

type Options = Pick<TraceStoreOptions, 'settings' | 'log'>;

/** Serves OTLP/HTTP on loopback. Port 0 picks a free one. */
export async function startReceiver(store: TraceStore, options: Options, port: number): Promise<Receiver> {
  const server = createServer((request, response) => void answer(store, options, request, response));
  try {
    await once(server.listen(port, '127.0.0.1'), 'listening');
  } catch (error) {
    const taken = (error as NodeJS.ErrnoException).code === 'EADDRINUSE';
    const cause = taken
      ? 'is in use, perhaps by a collector or another window'
      : `cannot be opened (${messageOf(error)})`;
    throw new Error(`Port ${port} ${cause}. Choose another in groundwork.receiver.port, or 0 for any free one.`);
  }
  server.on('error', (error) => options.log.error(`The trace receiver failed: ${messageOf(error)}`));
  return {
    address: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    close: () =>
      new Promise((resolve) => {
        server.close(() => resolve());
        server.closeAllConnections();
      }),
  };
}

async function answer(
  store: TraceStore,
  options: Options,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  const binary = mediaTypeOf(request) === PROTOBUF;
  function reply(status: number, body: Loose): void {
    // What is left of the request is read and dropped, so that the client gets to the reply.
    request.resume();
    response.writeHead(status, { 'content-type': binary ? PROTOBUF : JSON_TYPE });
    response.end(binary ? encodeReply(status === 200 ? 'Response' : 'RejectedRequest', body) : JSON.stringify(body));
  }
  try {
    // An application that exports all its signals should not fill its own log with errors.
    if (signalOf(request) !== 'traces') return reply(200, {});
    const readings = await decodeBody(await readBody(request), binary);
    const { rejectedCount, problems } = await keep(store, options, readings);
    if (rejectedCount === 0) return reply(200, {});
    options.log.warn(`The trace receiver rejected ${rejectedCount} of a request's spans.`);
    reply(200, { partialSuccess: { rejectedSpans: String(rejectedCount), errorMessage: problems.join('; ') } });
  } catch (error) {
    options.log.warn(`The trace receiver refused a request: ${messageOf(error)}`);
    // Anything else is the store's trouble. The client may try again, as repeated spans are harmless.
    reply(error instanceof RejectedRequest ? error.status : 503, { message: messageOf(error) });
  }
}

async function keep(
  store: TraceStore,
  { settings }: Options,
  readings: Iterable<SpanOrProblem>,
): Promise<{ readonly rejectedCount: number; readonly problems: readonly string[] }> {
  const { recording, prices } = settings();
  if (recording === 'off') return { rejectedCount: [...readings].length, problems: [RECORDING_OFF] };
  const intake = new Intake(store, 'received', recording, await loadPricer(prices));
  for (const reading of readings) if (intake.add(reading)) await intake.write();
  return intake.finish();
}
