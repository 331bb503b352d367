import assert from 'node:assert/strict';
import * as fc from 'fast-check';
import { startWorld } from './world.ts';

const SEED = 11;
const RUNS = 12;
const MAX_STEPS = 80;

const pick = (items, number) => items[number % items.length];
const hasTurn = ({ turns }) => turns.length > 0;
const running = ({ window }) => [...window.own.values()].filter((state) => state.running);

function queue({ state }, asked) {
  state.queue.push({ ...asked, held: false });
}

/** Streams the first words, unless they have come. */
function speak({ world }, { version, reply, rest }) {
  if (version.answer) return;
  version.answer = world.next('Answer');
  reply({ text: [version.answer, rest, ' ends'] });
}

/** What a user or the server can do: its weight, when it is possible, and its effect on the window and the model. */
const STEPS = {
  ask: {
    weight: 6,
    run(at) {
      const { world, window, state } = at;
      const question = world.next('Question');
      window.page.send(question);
      state.text = '';
      const { selection } = window.editor;
      queue(at, { question, selection: selection && `${selection.file.slice(-4)}:${selection.startLine}` });
    },
  },
  type: {
    weight: 2,
    run({ world, window, state }) {
      state.text = world.next('Draft');
      window.page.actions.type(state.text);
    },
  },
  select: {
    weight: 3,
    run({ world, window, number }) {
      const line = 1 + ((number >> 1) % 2);
      window.editor.selection = { file: world.file(pick(['a.md', 'b.md'], number)), startLine: line, endLine: line };
    },
  },
  exclude: {
    weight: 1,
    when: hasTurn,
    run({ world, window, conversation }) {
      conversation.excluded = !conversation.excluded;
      window.current.setExcluded(world.file('b.md'), conversation.excluded);
    },
  },
  retryTwice: {
    weight: 5,
    when: ({ turn, state }) =>
      turn && turn.shown.status !== 'pending' && !state.queue.some((asked) => asked.turn === turn),
    run(at) {
      at.window.page.actions.retry(at.drawn);
      at.window.page.actions.retry(at.drawn);
      queue(at, { ...at.turn.shown, turn: at.turn });
    },
  },
  beginEdit: {
    weight: 1,
    when: hasTurn,
    run({ world, window, state, drawn }) {
      state.edits[drawn.id] = world.next('Draft');
      window.page.actions.edit(drawn, state.edits[drawn.id]);
    },
  },
  edit: {
    weight: 2,
    when: hasTurn,
    run(at) {
      const question = at.world.next('Question');
      at.window.page.actions.edit(at.drawn, question);
      at.window.page.actions.sendEdit(at.drawn);
      delete at.state.edits[at.drawn.id];
      queue(at, { question, selection: at.turn.shown.selection, turn: at.turn });
    },
  },
  showVersion: {
    weight: 3,
    when: ({ turn }) => turn?.versions.length > 1,
    run({ world, window, turn, drawn, number }) {
      window.page.actions.showVersion(drawn, pick(drawn.versions, number >> 3));
      world.show(turn, pick(turn.versions, number >> 3));
    },
  },
  stop: {
    weight: 2,
    when: ({ state }) => state.running,
    run({ world, window, state }) {
      window.page.actions.stop();
      world.interrupt(state, 'cancelled');
    },
  },
  release: {
    weight: 3,
    when: ({ state }) => state.queue[0]?.held,
    run({ window, state }) {
      window.page.actions.release(window.page.state.queue[0].id);
      state.queue[0].held = false;
    },
  },
  takeBack: {
    weight: 1,
    when: ({ state }) => state.queue.length > 0 && !state.queue[0].turn,
    run({ window, state }) {
      window.page.actions.takeBack(window.page.state.queue[0].id);
      state.text = [state.queue.shift().question, state.text].filter(Boolean).join('\n');
    },
  },
  startNew: {
    weight: 1,
    when: hasTurn,
    run({ window }) {
      const left = window.shown;
      window.sidebar.startNew();
      window.shown = window.page.state.conversationId;
      assert.notEqual(window.shown, left);
    },
  },
  open: {
    weight: 2,
    when: ({ world }) => world.stored().length > 0,
    run({ world, window, number }) {
      window.shown = pick(world.stored(), number);
      window.current.open(window.shown);
    },
  },
  reload: { weight: 1, run: ({ world, window }) => world.reload(window) },
  firstWords: {
    weight: 2,
    when: (at) => running(at).length > 0,
    run: (at) => speak(at, pick(running(at), at.number).running),
  },
  finish: {
    weight: 7,
    when: (at) => running(at).length > 0,
    run(at) {
      const state = pick(running(at), at.number);
      const { version, rest } = state.running;
      speak(at, state.running);
      rest.release();
      Object.assign(version, { answer: `${version.answer} ends`, status: 'success' });
      state.running = undefined;
    },
  },
  fail: {
    weight: 3,
    when: ({ state }) => state.running?.version.answer === '',
    run({ state }) {
      state.running.reply({ status: 401, body: { error: { message: 'Wrong key.' } } });
      state.running.version.status = 'failure';
      state.running = undefined;
    },
  },
};

/** Where a step acts: a window, the conversation that it shows, and one of that conversation's turns. */
function placeOf(world, side, number) {
  const window = world.windows[side];
  const conversation = world.conversation(window.shown);
  const { turns } = conversation;
  const [turn, drawn] = [pick(turns, number), pick(window.page.state.turns, number)];
  return { world, window, conversation, turns, turn, drawn, number, state: world.own(window) };
}

describe('any sequence of asking, stopping, retrying, editing, switching and reloading, in two windows', () => {
  it('loses no answer or draft, pays only for what was asked, and shows as sent what the server received', async () => {
    const taken = new Set();
    const commands = Object.entries(STEPS).flatMap(([name, { weight, when = () => true, run }]) => {
      const command = fc.tuple(fc.constantFrom(0, 0, 1), fc.nat(63)).map(([side, number]) => ({
        check: (world) => Boolean(when(placeOf(world, side, number))),
        async run(world) {
          taken.add(name);
          await run(placeOf(world, side, number));
          await world.settle();
        },
        toString: () => `${name}(window ${side}, ${number})`,
      }));
      return Array(weight).fill(command);
    });

    const world = await startWorld();
    const sequences = fc.commands(commands, { maxCommands: MAX_STEPS, size: 'max' });
    const property = fc.asyncProperty(sequences, async (sequence) => {
      await world.reset();
      await fc.asyncModelRun(() => ({ model: world, real: world }), sequence);
    });
    // A failing step waits out its patience, which makes shrinking too slow.
    await fc.assert(property, { seed: SEED, numRuns: RUNS, endOnFailure: true, unbiased: true }).finally(world.close);
    assert.deepEqual([...taken].sort(), Object.keys(STEPS).sort());
  }).timeout(240_000);
});
