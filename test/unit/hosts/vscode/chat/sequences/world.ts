/** Two real windows on one store and one scripted server, beside a plain model of what they should hold. */
import assert from 'node:assert/strict';
import { Current } from '../../../../../../src/hosts/vscode/chat/current.ts';
import { makeMemento, startChat } from '../../../../../support/chat.ts';
import { makeFolder } from '../../../../../support/files.ts';
import { hold, startModelServer } from '../../../../../support/model-server.ts';
import { openSidebar } from '../../../../../support/sidebar.ts';
import { until } from '../../../../../support/until.ts';

const FILES = { 'a.md': 'Aardvark one.\nAardvark two.\n', 'b.md': 'Badger one.\nBadger two.\n' };
/** A step takes milliseconds, and a restart a second or two. */
const PATIENCE_MS = 15_000;

/** Waits until an assertion holds, and otherwise fails with it. */
async function eventually(check) {
  const holds = () => check() ?? true;
  await until(holds, 'the windows to match the model', PATIENCE_MS).catch((error) => Promise.reject(error.cause));
}

/** The shown version, unless another answer to the same question got further. */
function inHistory({ versions, shown, seen }) {
  const progress = ({ answer, status }) => (answer ? 1 + Number(status === 'success') : 0);
  const rivals = seen.filter(({ question }) => question === shown.question);
  const furthest = Math.max(...rivals.map(progress));
  return versions.indexOf(rivals.findLast((version) => progress(version) === furthest));
}

export async function startWorld() {
  const place = { folder: makeFolder(FILES), storageFolder: makeFolder() };
  const server = await startModelServer();
  /** Requests that no step has claimed. Each waits for a step to give its reply. */
  const arrived = [];
  server.respond((request) => new Promise((reply) => arrived.push({ request, reply })));
  let conversations = new Map();
  let count = 0;

  async function startCore() {
    const rig = await startChat({}, place);
    rig.state.configs = [server.config()];
    return rig;
  }

  function attach(window) {
    const current = new Current(window.rig.core, window.memento);
    Object.assign(window, { current, ...openSidebar({ ...window.rig, current, memento: window.memento }) });
  }

  const windows = (await Promise.all([startCore(), startCore()])).map((rig) => ({ rig }));
  const memo = (map, key, initial) => map.get(key) ?? map.set(key, initial).get(key);
  const conversation = (id) => memo(conversations, id, { turns: [], excluded: false });
  /** What one window holds of one conversation. */
  const own = (window, id = window.shown) => memo(window.own, id, { text: '', edits: {}, queue: [] });

  /** Follows the first waiting question to the server, and holds the request against the model and the page. */
  async function begin(id, state) {
    const asked = state.queue.find(({ held }) => !held);
    if (!asked || state.running) return;
    state.queue.splice(state.queue.indexOf(asked), 1);
    const { turns, excluded } = conversation(id);
    const turn = asked.turn ?? turns[turns.push({ versions: [], seen: [] }) - 1];
    const version = { question: asked.question, selection: asked.selection, answer: '', status: 'pending' };
    turn.versions.push(version);
    world.show(turn, version);

    const { request, reply } = await until(() => arrived.shift(), `the request for ${asked.question}`, PATIENCE_MS);
    state.running = { version, request, reply, rest: hold() };
    const said = request.body.messages.flatMap(({ content }) => content.match(/(Question|Answer) \d+( ends)?/g) ?? []);
    const history = turns.slice(0, turns.indexOf(turn)).map((each) => each.versions[inHistory(each)]);
    assert.deepEqual(said, [
      ...history.flatMap(({ question, answer }) => [question, answer]).filter(Boolean),
      asked.question,
    ]);
    assert.equal(request.prompt.includes('Badger'), !excluded);
    const selected = /selected line (\d) of (\S+)\.\n?/.exec(request.prompt);
    version.sent = { selection: selected ? `${selected[2]}:${selected[1]}` : undefined, files: excluded ? 1 : 2 };
    assert.equal(version.sent.selection, excluded && asked.selection?.startsWith('b.md') ? undefined : asked.selection);
  }

  function assertPage(window) {
    // Saves the text so far now, rather than wait half a second for that.
    for (const { page, rig } of windows)
      for (const { traceId } of page.state.turns) rig.chat.conversations.ledger(traceId);
    window.sidebar.catchUp();
    const { conversationId, turns, typed, queue } = window.page.state;
    const state = own(window);
    assert.equal(conversationId, window.shown);
    assert.deepEqual(typed, { text: state.text, edits: state.edits });
    assert.deepEqual(
      queue.map(({ text, state }) => [text, state === 'held']),
      state.queue.map(({ question, held }) => [question, held]),
    );
    assert.deepEqual(
      turns.map((turn) => {
        const chip = turn.askedWith.find(({ kind }) => kind === 'selection');
        const sent = {
          selection: turn.verdicts[chip?.id]?.sent === 'whole' ? chip.label : undefined,
          files: turn.sourceCount,
        };
        const places = [turn.traceId, turn.inHistory].map((traceId) => turn.versions.indexOf(traceId));
        const { question, status, answer } = turn;
        return [question, chip?.label, status, places, status !== 'failure' && { answer, ...sent }];
      }),
      conversation(window.shown).turns.map((turn) => {
        const { question, selection, status, answer, sent } = turn.shown;
        const places = [turn.versions.indexOf(turn.shown), inHistory(turn)];
        return [question, selection, status, places, status !== 'failure' && { answer, ...sent }];
      }),
    );
  }

  function assertStored({ rig }) {
    for (const [id, { turns }] of conversations) {
      const answerOf = ({ status, answer }) => [status, status === 'failure' ? '' : answer];
      const stored = rig.chat.conversations.versions(id);
      for (const { all } of stored)
        for (const { traceId } of all) windows.map(({ rig }) => rig.chat.conversations.ledger(traceId));
      assert.deepEqual(
        stored.map(({ all }) => all.map(answerOf)),
        turns.map(({ versions }) => versions.map(answerOf)),
      );
    }
  }

  const world = {
    windows,
    conversation,
    own,
    file: (path) => windows[0].rig.file(path),
    stored: () => [...conversations].flatMap(([id, { turns }]) => (turns.length > 0 ? [id] : [])),
    next: (word) => `${word} ${++count}`,

    show(turn, version) {
      turn.shown = version;
      turn.seen = [...turn.seen.filter((other) => other !== version), version];
    },

    /** Ends a window's running turn in the model, and holds what waited for it. */
    interrupt(state, status) {
      if (state.running) state.running.version.status = status;
      state.running = undefined;
      for (const asked of state.queue) asked.held = true;
    },

    /** The core is started again only if it is answering, as that takes a second. */
    async reload(window) {
      window.sidebar.dispose();
      const requests = [...window.own.values()].flatMap(({ running }) => running?.request ?? []);
      if (requests.length > 0) {
        await window.rig.close();
        await until(() => requests.every(({ closed }) => closed), 'the requests to be closed', PATIENCE_MS);
        window.rig = await startCore();
      }
      for (const state of window.own.values()) world.interrupt(state, 'aborted');
      attach(window);
    },

    /** Lets what a step began happen, and then checks everything. */
    async settle() {
      for (const window of windows) for (const [id, state] of window.own) await begin(id, state);
      for (const window of windows) await eventually(() => assertPage(window));
      for (const window of windows) await eventually(() => assertStored(window));
      assert.equal(arrived.length, 0, 'a request was sent that nobody asked for');
    },

    /** Gives both windows one new conversation, and nothing else. */
    async reset() {
      for (const { sidebar } of windows) sidebar?.dispose();
      for (const { rig } of windows) for (const id of conversations.keys()) await rig.chat.conversations.delete(id);
      arrived.length = 0;
      conversations = new Map();
      const shown = crypto.randomUUID();
      for (const window of windows) {
        attach(Object.assign(window, { memento: makeMemento(), own: new Map(), shown }));
        window.current.open(shown);
      }
    },

    close: () => Promise.all([server.close(), ...windows.map(({ rig }) => rig.close())]),
  };
  return world;
}
