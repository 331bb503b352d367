/**
 * The chat outside the editor, on real parts: files, workers, SQLite and HTTP. Only the model is scripted.
 *
 *   const rig = await startChat({ 'a.md': 'text' });
 *   rig.pin('a.md');
 *   rig.server.reply({ text: 'It says so [a.md:1].' });
 *   const turn = await rig.ask('What does it say?');
 *   await rig.close();
 */
import { join } from 'node:path';
import { Emitter } from '../../src/base/events.ts';
import { createChat } from '../../src/chat/create-chat.ts';
import { createModel } from '../../src/models/create-model.ts';
import { createPromptBuilder } from '../../src/prompt/prompt-builder.ts';
import { createCorpus } from '../../src/retrieval/corpus-client.ts';
import { openTracing } from '../../src/tracing/open-tracing.ts';
import { DEFAULT_TRACE_SETTINGS } from '../../src/tracing/settings.ts';
import { folderContext } from '../../src/workspace/contexts/membership.ts';
import { PinStore } from '../../src/workspace/pins/pin-store.ts';
import { makeFolder, writeFiles } from './files.ts';
import { startModelServer } from './model-server.ts';

const SOURCE = join(import.meta.dirname, '../../src');
const log = { info() {}, warn() {}, error() {} };

/** Holds no state, and its tokenizer is slow to load, so all rigs share one. */
let sharedPrompts;
let rigsOpen = 0;

export async function stopPromptWorker() {
  if (rigsOpen === 0) await sharedPrompts?.dispose();
  sharedPrompts = undefined;
}

export async function startChat(
  files = {},
  { folder = makeFolder(files), storageFolder = makeFolder(), ...overrides } = {},
) {
  const server = await startModelServer();
  const reports = [];
  const report = (message) => reports.push(message);
  const settings = {
    maxPromptTokens: 32_000,
    contextTokens: 12_000,
    passageTokens: 4000,
    instructions: '',
    tools: true,
    maxRounds: 6,
    reuseAnswers: false,
    ...overrides,
  };
  /** What a test may change: the editor's side of things. */
  const state = {
    roots: [{ name: 'app', folder }],
    namedContexts: [],
    problems: [],
    configs: [server.config()],
    chosen: 'test',
    helper: undefined,
    draft: undefined,
  };
  const folders = () => state.roots.map((root) => root.folder);

  const corpus = createCorpus({
    script: join(SOURCE, 'retrieval/worker.ts'),
    cacheFolder: join(storageFolder, 'index'),
    log,
  });
  const pins = new PinStore({ file: join(storageFolder, 'pins.sqlite'), folders, report });
  const workspace = {
    roots: () => state.roots,
    contexts: () => [
      ...state.namedContexts,
      ...state.roots.map((root) => folderContext(root.folder, root.name, settings.contextTokens)),
    ],
    instructions: () => '',
    pins,
    problems: () => state.problems,
    isTrusted: () => true,
    sync: () => corpus.configure({ roots: state.roots.map((root) => ({ ...root, exclude: [] })) }),
    onChange: new Emitter().event,
  };
  const made = new Map();
  const get = (id) => {
    const config = state.configs.find((each) => each.id === id);
    if (config && !made.has(config)) made.set(config, createModel(config, { key: async () => undefined }));
    return made.get(config);
  };
  const models = { list: () => state.configs, get, chosen: () => get(state.chosen), helper: () => get(state.helper) };
  const tracing = openTracing({
    file: join(storageFolder, 'traces.sqlite'),
    folders,
    settings: () => DEFAULT_TRACE_SETTINGS,
    log,
    report,
  });
  sharedPrompts ??= createPromptBuilder(join(SOURCE, 'prompt/worker.ts'));
  rigsOpen++;
  const { recorder, traces } = tracing;
  const chat = createChat({
    workspace,
    corpus,
    prompts: sharedPrompts,
    models,
    recorder,
    traces,
    log,
    report,
    storageFolder,
    settings: () => settings,
    draftChoices: { get: () => state.draft, set: (draft) => Object.assign(state, { draft }) },
  });
  await workspace.sync();
  await corpus.whenIndexed();

  const file = (path) => join(folder, path);
  return {
    ...{ chat, server, state, settings, traces, corpus, workspace, folder, storageFolder, reports, file },
    pin: (path, options = {}) => pins.add({ file: file(path), ...options }),
    /** Changes the one model's settings. */
    configure: (change) => Object.assign(state, { configs: [server.config(change)] }),
    async write(changed) {
      writeFiles(folder, changed);
      await corpus.notifyChanged(Object.keys(changed).map(file));
      await corpus.whenIndexed();
    },
    /** Asks in the conversation that the sidebar would show. */
    ask: (text, question = {}, signal = undefined) =>
      chat.ask({ text, conversationId: chat.current.id(), ...question }, signal),
    preview: (text = '', question = {}) => chat.preview({ text, conversationId: chat.current.id(), ...question }),
    row: (turn, path) => chat.conversations.ledger(turn.traceId).find((row) => row.path === path),
    spans: (turn) => traces.spans(turn.traceId).map(({ spanId }) => traces.span(turn.traceId, spanId)),
    lastRequest: () => server.requests.filter(({ method }) => method === 'POST').at(-1),
    posts: () => server.requests.filter(({ method }) => method === 'POST'),
    async close() {
      chat.dispose();
      rigsOpen--;
      await Promise.all([tracing.dispose(), corpus.dispose(), server.close()]);
    },
  };
}

/** Gives a mocha suite a `start` whose rigs are closed after each test. */
export function chatRigs() {
  const open = [];
  afterEach(() => Promise.all(open.splice(0).map((rig) => rig.close())));
  after(stopPromptWorker);
  return async (...parameters) => {
    const rig = await startChat(...parameters);
    open.push(rig);
    return rig;
  };
}

/** Lines that differ from each other, about twelve tokens each. */
export function numberedLines(count, subject = 'entry') {
  return Array.from(
    { length: count },
    (_, index) => `The ${subject} number ${index + 1} holds the value ${(index * 7919) % 1000}.\n`,
  ).join('');
}
