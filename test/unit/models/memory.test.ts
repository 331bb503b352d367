import assert from 'node:assert/strict';
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { mock } from 'node:test';
import { createModel } from '../../../src/models/create-model.ts';
import { openMemories } from '../../../src/models/memory.ts';
import { chatRigs } from '../../support/chat.ts';
import { makeFolder } from '../../support/files.ts';
import { ask, failureOf, SEARCH_TOOL, serverPerTest } from '../../support/model-calls.ts';

const HOUR = 3_600_000;
const refusal = (message) => ({ status: 400, body: { error: { message } } });

describe('what a model has taught', () => {
  const server = serverPerTest();
  const opened = [];
  let file: string;
  let warnings: string[];
  beforeEach(() => {
    file = join(makeFolder(), 'models.sqlite');
    warnings = [];
  });
  afterEach(() => {
    mock.timers.reset();
    for (const memories of opened.splice(0)) memories.close();
  });

  /** The model as another process would see it. */
  function restarted(fields = {}) {
    const memories = openMemories({ file, log: { info() {}, warn: (text) => warnings.push(text), error() {} } });
    opened.push(memories);
    const config = server.config(fields);
    return createModel(config, { key: async () => undefined, memory: memories.of(config) });
  }
  async function taught() {
    const model = restarted();
    server.reply(
      refusal('Unknown field stream_options'),
      refusal('This model does not support tools'),
      refusal('The maximum context length is 2048 tokens'),
    );
    for (let count = 0; count < 3; count++) await failureOf(ask(model, { tools: [SEARCH_TOOL] }));
    model.learnScale(1000, 1500);
    return model;
  }
  async function known(model) {
    await ask(model, { tools: [SEARCH_TOOL] });
    const { contextWindow, tokenScale } = await model.facts();
    const leftOut = ['stream_options', 'tools'].filter((field) => !(field in server.lastBody()));
    return { contextWindow, tokenScale, leftOut };
  }
  const ALL = { contextWindow: 2048, tokenScale: 1.5, leftOut: ['stream_options', 'tools'] };
  const NOTHING = { contextWindow: undefined, tokenScale: undefined, leftOut: [] };

  it('is known after a restart, under any id, and to a window that was already open', async () => {
    const open = restarted();
    assert.deepEqual(await known(open), NOTHING);
    await taught();
    assert.deepEqual(await known(restarted({ id: 'renamed', stallSeconds: 9 })), ALL);
    assert.deepEqual(await known(open), ALL);
  });

  it('is not applied to another model or another address', async () => {
    await taught();
    assert.deepEqual(await known(restarted({ model: 'other' })), NOTHING);
    assert.deepEqual(await known(restarted({ baseUrl: `${server.baseUrl}?team=2` })), NOTHING);
  });

  it('keeps its measures, but not its refusals, once the entry is edited or a day has passed', async () => {
    const model = await taught();
    assert.deepEqual(await known(restarted({ temperature: 0 })), { ...NOTHING, tokenScale: 1.5 });
    mock.timers.enable({ apis: ['Date'], now: Date.now() + 23 * HOUR });
    assert.deepEqual(await known(model), ALL);
    mock.timers.tick(2 * HOUR);
    assert.deepEqual(await known(model), { ...NOTHING, tokenScale: 1.5 });
  });

  it('is forgotten when the server has been upgraded, and not before', async () => {
    const discovered = async (build_info) => {
      server.route('/props', { body: { build_info, default_generation_settings: { n_ctx: 8192 } } });
      const model = restarted();
      await model.discover(new AbortController().signal);
      return model;
    };
    await discovered('b1');
    await taught();
    assert.deepEqual(await known(await discovered('b1')), ALL);
    assert.deepEqual(await known(await discovered('b2')), { ...NOTHING, contextWindow: 8192 });
  });

  it('starts afresh from a damaged file, with only a line in the log', async () => {
    writeFileSync(file, 'not a database'.repeat(100));
    await taught();
    assert.deepEqual([await known(restarted()), warnings.length], [ALL, 1]);
  });

  it('touches no file until it is asked for', () => {
    restarted();
    assert.equal(existsSync(file), false);
  });
});

describe('the product, started again', () => {
  const start = chatRigs();

  it('does not send a refused parameter a second time', async () => {
    const first = await start({ 'a.md': 'It renews in March.' });
    first.server.reply(refusal('Unknown field stream_options'));
    await first.ask('When does it renew?');
    const second = await start({}, { folder: first.folder, storageFolder: first.storageFolder });
    second.state.configs = first.state.configs;
    await second.ask('And then?');
    assert.deepEqual(
      first.server.requests.map(({ body }) => 'stream_options' in body),
      [true, false, false],
    );
  });
});
