import assert from 'node:assert/strict';
import { tracePage } from '../../../../src/hosts/vscode/inspector/pages.ts';
import { createModel } from '../../../../src/models/create-model.ts';
import { compareTurns } from '../../../../src/tracing/inspect/comparison.ts';
import { replay, replayable } from '../../../../src/tracing/inspect/replay.ts';
import { callModel } from '../../../../src/tracing/record/call-model.ts';
import { hold, type ModelServer, startModelServer } from '../../../support/model-server.ts';
import { openStore, otlpLine, traceIdOf } from '../../../support/trace-fixtures.ts';
import { until } from '../../../support/until.ts';

describe('recorded turns', () => {
  let server: ModelServer;
  let store: ReturnType<typeof openStore>;
  beforeEach(async () => {
    server = await startModelServer();
    store = openStore();
  });
  afterEach(() => Promise.all([server.close(), store.dispose()]));

  const modelOf = (more = {}) => createModel(server.config(more), { key: async () => undefined });
  const row = (path, tokens = 10, outcome = 'whole') => ({
    file: `/w/${path}`,
    path,
    outcome,
    reason: '',
    tokens,
    ranges: [],
  });
  const start = (question) => store.recorder.startTurn({ conversationId: 'c', title: 'Title', question });
  const call = (parent, text) => {
    const messages = [
      { role: 'system', text: 'Be brief.' },
      { role: 'user', text },
    ] as const;
    const tools = [{ name: 'search', description: 'Finds.', parameters: { type: 'object' } }];
    return callModel(
      modelOf(),
      { messages, tools, maxOutputTokens: 100 },
      { parent, signal: new AbortController().signal, onEvent() {} },
    );
  };

  async function ask(question, ledger = [row('a.md')]) {
    const root = await start(question);
    root.setProfile({ version: 'v1', text: 'Be brief.' });
    root.child('build prompt', 'chain', { 'groundwork.content.ledger': JSON.stringify(ledger) });
    server.reply(
      { text: `About ${question}`, usage: { input: 900, output: 5 } },
      { text: 'A summary.', usage: { input: 40, output: 3 } },
    );
    await call(root, question);
    await call(root.child('summarise', 'chain'), 'A helper’s request');
    root.end({ status: 'success' });
    return root.traceId;
  }

  function replayOn(traceId, config, signal = new AbortController().signal) {
    const started: string[] = [];
    const options = { recorder: store.recorder, signal, onStart: (id) => started.push(id) };
    return { started, answer: replay(replayable(store.traces, traceId), modelOf(config), options) };
  }

  it('are compared by sources, answers and prompts', async () => {
    const before = await ask('rent', [row('kept.md'), row('cut.md', 90), row('gone.md'), row('new.md', 0, 'omitted')]);
    const after = await ask('tax', [row('kept.md'), row('cut.md', 30, 'excerpt'), row('new.md')]);
    const comparison = compareTurns(store.traces, before, after);
    assert.deepEqual(
      comparison.sources.map(({ change, path }) => `${change} ${path}`),
      ['added new.md', 'dropped gone.md', 'changed cut.md', 'same kept.md'],
    );
    assert.deepEqual(
      [comparison.before.answer, comparison.after.answer, comparison.prompts],
      ['About rent', 'About tax', 'different'],
    );
  });

  it('tell sending no source from not knowing the sources', async () => {
    const [some, none] = [await ask('rent'), await ask('tax', [])];
    await store.add(otlpLine(1, 'shop', [{ id: 1, name: 'request' }]));
    assert.equal(compareTurns(store.traces, some, none).sources[0].change, 'dropped');
    const { sources, prompts } = compareTurns(store.traces, some, traceIdOf(1));
    assert.deepEqual([sources, prompts], [undefined, 'unknown']);
  });

  it('are replayed with the same request on another model, in a trace that links back', async () => {
    const original = await ask('rent');
    server.reply({ text: 'Another answer.' });
    const { started, answer } = replayOn(original, { id: 'other', model: 'other' });
    assert.equal(await answer, 'Another answer.');
    assert.deepEqual(server.requests.at(-1).body, { ...server.requests[0].body, model: 'other' });

    const { before, after, prompts, sources } = compareTurns(store.traces, original, started[0]);
    assert.deepEqual([before.summary.usage.input, before.figures.usage.input], [940, 900]);
    assert.deepEqual(
      [after.summary.replayOf, after.summary.status, after.answer],
      [original, 'success', 'Another answer.'],
    );
    assert.deepEqual([prompts, sources.map(({ change }) => change)], ['same', ['same']]);
    assert.match(
      store.traces.profiles().find(({ version }) => version === after.summary.profileVersion).text,
      /"other"/,
    );
    assert.deepEqual(
      store.traces.groups({}, { limit: 9 }).map(({ title }) => title),
      ['Title'],
    );
  });

  it('can be replayed in another wire format', async () => {
    await replayOn(await ask('rent'), { api: 'anthropic' }).answer;
    assert.equal(server.requests.at(-1).path, '/v1/messages');
    assert.match(server.requests.at(-1).prompt, /Be brief\..*rent/s);
  });

  it('are not replayed on a model whose window is too small', async () => {
    const { started, answer } = replayOn(await ask('rent'), { contextWindow: 950 });
    await assert.rejects(answer, /about 900 tokens.*window is 950/);
    assert.deepEqual([started, server.requests.length], [[], 2]);
  });

  it('can be replayed from an export that another store imported', async () => {
    const original = await ask('rent');
    const other = openStore();
    await other.add(JSON.stringify(store.traces.otlp(original)));
    const [imported, own] = [other, store].map(({ traces }) => replayable(traces, original));
    await other.dispose();
    assert.deepEqual(imported.request, own.request);
  });

  it('are not replayed without content, without a model request, or from another application', async () => {
    await store.dispose();
    store = openStore({ recording: 'no-content' });
    const [bare, searched] = [await ask('rent'), await start('tax')];
    await store.add(otlpLine(1, 'shop', [{ id: 1, name: 'chat', attributes: { 'gen_ai.request.model': 'm' } }]));
    assert.throws(() => replayable(store.traces, bare), /recorded without its content/);
    assert.throws(() => replayable(store.traces, searched.traceId), /no request to a model/);
    assert.throws(() => replayable(store.traces, traceIdOf(1)), /own turns/);
  });

  it('close the connection and read as cancelled when their replay is stopped', async () => {
    const original = await ask('rent');
    const stop = new AbortController();
    server.reply({ text: ['Half ', hold()] });
    const { started, answer } = replayOn(original, {}, stop.signal);
    await until(() => server.requests.length === 3);
    stop.abort();
    await assert.rejects(answer, { name: 'AbortError' });
    await until(() => server.requests[2].closed);
    assert.equal(store.traces.summary(started[0]).status, 'cancelled');
  });

  it('show the cause when their replay fails', async () => {
    const original = await ask('rent');
    server.reply({ status: 400, body: { error: { message: 'Not today.' } } });
    const { started, answer } = replayOn(original, {});
    await assert.rejects(answer);
    assert.match(compareTurns(store.traces, original, started[0]).after.error, /Not today/);
  });

  it('grow with the clock while they run', async () => {
    const root = await start('rent');
    const now = Date.now();
    root.child('gather', 'chain', {}, now).end({ status: 'success' }, now + 5);
    const { summary, spans } = tracePage(store.traces, root.traceId, now + 60_000);
    assert.ok(summary.durationMs >= 59_999);
    assert.deepEqual(spans.map(({ status, durationMs }) => [status, durationMs >= 59_999]).sort(), [
      ['pending', true],
      ['success', false],
    ]);
  });
});
