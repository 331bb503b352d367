import assert from 'node:assert/strict';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';
import * as vscode from 'vscode';
import { changeSettings, groundwork, uriOf, writeWorkspaceFiles } from '../support/host.ts';
import { otlpRequest, otlpSpan, spansIn, traceIdOf } from '../support/otlp.ts';
import { until } from '../support/until.ts';

const run = async (command, ...parameters) => vscode.commands.executeCommand(`groundwork.${command}`, ...parameters);
const post = (address, type, body) =>
  fetch(`${address}/v1/traces`, { method: 'POST', headers: { 'content-type': type }, body });

describe('tracing in the editor', () => {
  let api: Awaited<ReturnType<typeof groundwork>>;
  const listed = async () => (await api.listTraces()).map(({ traceId }) => traceId);

  before(async () => {
    api = await groundwork();
    await changeSettings({ 'groundwork.receiver.port': 0 });
  });
  afterEach(async () => {
    await run('stopReceiver');
    await changeSettings({ 'groundwork.traces.recording': undefined, 'groundwork.traces.destinations': undefined });
  });

  it('imports a file, and exports the trace as it was stored', async () => {
    writeWorkspaceFiles({ 'in.json': JSON.stringify(otlpRequest([otlpSpan({ name: 'checkout' })])) });
    await run('importTraces', uriOf('in.json'));
    assert.deepEqual(await api.listTraces(), [{ traceId: traceIdOf(1), name: 'checkout', status: 'success' }]);
    await run('exportTraces', traceIdOf(1), uriOf('out.json'));
    const written = readFileSync(uriOf('out.json').fsPath, 'utf8');
    assert.ok(written.startsWith('{"groundworkExport":"traces",'));
    assert.deepEqual(JSON.parse(written).resourceSpans, (await api.getTrace(traceIdOf(1))).resourceSpans);
  });

  it('finds and describes a trace through the API, priced as the settings say', async () => {
    await changeSettings({ 'groundwork.traces.prices': { 'in-house': { input: 2, output: 0 } } });
    const attributes = { 'llm.model_name': 'in-house', 'llm.token_count.prompt': 500_000, 'output.value': 'Refunded.' };
    writeWorkspaceFiles({ 'call.json': JSON.stringify(otlpRequest([otlpSpan({ trace: 9, attributes })])) });
    await run('importTraces', uriOf('call.json'));
    const found = await api.listTraces({ text: 'refund cost>0.5' });
    assert.deepEqual(found, [{ traceId: traceIdOf(9), name: 'step 1', status: 'success' }]);
    const { cost, computed, failedSpans, spans } = await api.describeTrace(traceIdOf(9));
    assert.deepEqual([cost, computed, failedSpans, spans[0].kind, spans[0].output], [1, true, 0, 'model', 'Refunded.']);
    await assert.rejects(api.listTraces({ text: 'cost>much' }), /Write it like cost>0\.01/);
    await changeSettings({ 'groundwork.traces.prices': undefined });
  });

  it('fails an import with the cause, in which a span name cannot become a link', async () => {
    writeWorkspaceFiles({
      'bad.json': JSON.stringify(otlpRequest([otlpSpan({ name: '[a](command:b)', spanId: '' })])),
    });
    await assert.rejects(run('importTraces', uriOf('bad.json')), ({ message }) => {
      assert.match(message, /bad\.json could not be imported: .*no span id/);
      return !message.includes('](');
    });
  });

  it('keeps nothing while recording is off', async () => {
    await changeSettings({ 'groundwork.traces.recording': 'off' });
    writeWorkspaceFiles({ 'off.json': JSON.stringify(otlpRequest([otlpSpan({ trace: 2 })])) });
    const before = await listed();
    await run('importTraces', uriOf('off.json'));
    await api.ask('Is this recorded?');
    assert.deepEqual(await listed(), before);
  });

  it('receives traces from its start until its stop', async () => {
    const [address, again] = await Promise.all([run('startReceiver'), run('startReceiver')]);
    assert.equal(again, address);
    const body = JSON.stringify(otlpRequest([otlpSpan({ trace: 3 })]));
    assert.equal((await post(address, 'application/json', body)).status, 200);
    assert.ok((await listed()).includes(traceIdOf(3)));
    await run('stopReceiver');
    await assert.rejects(post(address, 'application/json', body));
  });

  it('sends a turn to a destination, in protobuf that the receiver reads to the nanosecond', async () => {
    const bodies = [];
    const collector = createServer(async (request, response) => {
      bodies.push(await buffer(request));
      response.end();
    });
    await once(collector.listen(0, '127.0.0.1'), 'listening');
    try {
      await changeSettings({
        'groundwork.traces.destinations': [{ url: `http://127.0.0.1:${collector.address().port}` }],
      });
      const { traceId } = await api.ask('A private question?');
      const sent = await until(() => bodies[0]);
      assert.ok(!sent.includes('private'));

      const renamed = Buffer.from(sent.toString('hex').replaceAll(traceId, traceIdOf(4)), 'hex');
      await post(await run('startReceiver'), 'application/x-protobuf', renamed);
      const times = async (id) => spansIn(await api.getTrace(id)).map((span) => [span.name, span.startTimeUnixNano]);
      assert.deepEqual(await times(traceIdOf(4)), await times(traceId));
    } finally {
      collector.close();
    }
  });
});
