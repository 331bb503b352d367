import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { sha256 } from '../../../../src/base/hash.ts';
import { decodeRequest } from '../../../../src/tracing/otlp/protobuf.ts';
import { readOtlp } from '../../../../src/tracing/otlp/read-otlp.ts';
import { isSampled } from '../../../../src/tracing/send/sampling.ts';
import { otlpRequest, otlpSpan, spansIn, traceIdOf } from '../../../support/otlp.ts';
import { ALL, closeTracingWindows, SUCCESS, tracingWindow } from '../../../support/tracing.ts';
import { until } from '../../../support/until.ts';

const servers = [];

async function startCollector(answer = (response) => response.end()) {
  const requests = [];
  const server = createServer(async (request, response) => {
    const body = await buffer(request);
    const spans = [...readOtlp(decodeRequest(body).resourceSpans)];
    requests.push({ path: request.url, headers: request.headers, text: body.toString(), spans });
    answer(response);
  });
  servers.push(server);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const sent = () => requests.map(({ spans }) => spans[0].traceId);
  return { url: `http://127.0.0.1:${server.address().port}`, requests, sent };
}

describe('sending traces to destinations', () => {
  afterEach(async () => {
    await closeTracingWindows();
    for (const server of servers.splice(0)) server.close().closeAllConnections();
  });

  it('sends a turn to each as one batch by shutdown, with content and headers only where they belong', async () => {
    const [plain, trusted] = [await startCollector(), await startCollector()];
    const window = tracingWindow({
      destinations: [{ url: plain.url }, { url: `${trusted.url}/api/otel/v1/traces`, includeContent: true }],
      headers: async (origin) => (origin === trusted.url ? { Authorization: 'Bearer key' } : {}),
    });
    const outcome = { status: 'failure', error: new Error('a private error') };
    const traceId = await window.turn({
      question: 'a private question',
      attributes: { 'gen_ai.usage.input_tokens': 7 },
      outcome,
    });
    const stored = spansIn(window.traces.otlp(traceId));
    await window.dispose();

    const shape = ({ path, headers, text }) => [path, headers.authorization, /private|Title/.test(text)];
    assert.deepEqual(plain.requests.map(shape), [['/v1/traces', undefined, false]]);
    assert.deepEqual(trusted.requests.map(shape), [['/api/otel/v1/traces', 'Bearer key', true]]);
    const { spans } = plain.requests[0];
    assert.deepEqual(
      spans.map(({ spanId, parentId, start, body }) => [spanId, parentId, String(start), body.kind, body.status.code]),
      stored.map((span) => [span.spanId, span.parentSpanId, span.startTimeUnixNano, span.kind, 2]),
    );
    assert.equal(spans[1].body.attributes['gen_ai.usage.input_tokens'], 7);
  });

  it('takes neither headers nor an address from OTEL variables', async () => {
    const [collector, other] = [await startCollector(), await startCollector()];
    const variables = { OTEL_EXPORTER_OTLP_HEADERS: 'x-key=other', OTEL_EXPORTER_OTLP_TRACES_ENDPOINT: other.url };
    Object.assign(process.env, variables);
    try {
      const window = tracingWindow({ destinations: [{ url: collector.url }] });
      await window.turn();
      await window.dispose();
      assert.deepEqual([collector.requests[0].headers['x-key'], other.requests], [undefined, []]);
      assert.equal(process.env.OTEL_EXPORTER_OTLP_HEADERS, 'x-key=other');
    } finally {
      for (const name of Object.keys(variables)) delete process.env[name];
    }
  });

  it('always sends failed and slow turns, and a turn once when it is rated later, but never an import', async () => {
    const collector = await startCollector();
    const window = tracingWindow({ destinations: [{ url: collector.url }], sampleRate: 0, slowSeconds: 600 });
    await window.turn();
    const rated = await window.turn();
    const failed = await window.turn({ outcome: { status: 'failure', error: 'No.' } });
    const slow = await window.start();
    slow.end(SUCCESS, Date.now() + 601_000);
    await window.import(otlpRequest([otlpSpan()]));
    await until(() => collector.requests.length >= 2);
    for (const traceId of [rated, rated, traceIdOf(1)]) window.traces.setFeedback(traceId, { rating: 5, tags: [] });
    await window.dispose();
    assert.deepEqual(collector.sent().sort(), [failed, slow.traceId, rated].sort());
  });

  it('sends feedback that comes after its turn, once, and the note only with content', async () => {
    const [plain, trusted] = [await startCollector(), await startCollector()];
    const window = tracingWindow({ destinations: [{ url: plain.url }, { url: trusted.url, includeContent: true }] });
    const traceId = await window.turn();
    await until(() => plain.requests.length + trusted.requests.length === 2);
    for (const _ of [1, 2]) window.traces.setFeedback(traceId, { rating: 2, note: 'Wrong date', tags: [] });
    await window.dispose();
    assert.deepEqual(
      [plain.sent(), trusted.sent()],
      [
        [traceId, traceId],
        [traceId, traceId],
      ],
    );
    const [turn, { spans, text }] = plain.requests;
    const [{ parentId, body }] = spans;
    assert.deepEqual([spans.length, parentId], [1, turn.spans.find((span) => !span.parentId).spanId]);
    assert.deepEqual(
      [body.attributes['groundwork.feedback.rating'], body.events[0].attributes['gen_ai.evaluation.score.value']],
      [2, 2],
    );
    assert.deepEqual([text.includes('Wrong date'), trusted.requests[1].text.includes('Wrong date')], [false, true]);
  });

  it('samples about the share that the rate says', () => {
    const turns = Array.from({ length: 2000 }, (_, index) => ({
      traceId: sha256(`${index}`).slice(0, 32),
      durationMs: 1,
      feedback: {},
    }));
    const share = (sampleRate) =>
      turns.filter((turn) => isSampled(turn, { sampleRate, slowSeconds: 30 })).length / 2000;
    assert.deepEqual([share(0), Math.round(share(0.3) * 10), share(1)], [0, 3, 1]);
  });

  it('goes on with turns and other destinations while one collector hangs', async () => {
    const held = [];
    const [hung, healthy] = [await startCollector((response) => held.push(response)), await startCollector()];
    const window = tracingWindow({ destinations: [{ url: hung.url }, { url: healthy.url }] });
    const ids = [await window.turn(), await window.turn()];
    await until(() => held.length === 2 && healthy.requests.length === 2);
    assert.deepEqual(healthy.sent().sort(), ids.sort());
    assert.equal(window.traces.list({ text: 'status:succeeded' }, ALL).length, 2);
    for (const response of held) response.end();
  });

  it('tells the user once about a refusal or a bad address, without a key', async () => {
    const collector = await startCollector((response) => response.writeHead(401).end('bad key s3cret'));
    const window = tracingWindow({
      destinations: [{ url: `${collector.url}/v1/traces?key=s3cret` }, { url: 'collector without a scheme' }],
      headers: async () => ({ Authorization: 's3cret' }),
    });
    await window.turn();
    await window.turn();
    await window.dispose();
    assert.equal(window.reported.length, 2);
    assert.match(window.reported.join(), /must start with http.*answered 401.*Set Trace Destination Headers/);
    assert.doesNotMatch([...window.reported, ...window.logged].join(), /s3cret/);
  });
});
