/** From Stop until the turn has ended and is saved, whatever it was doing. Only the servers are scripted. */
import assert from 'node:assert/strict';
import { setTimeout as delay } from 'node:timers/promises';
import { numberedLines, startChat } from '../support/chat.ts';
import { writeFiles } from '../support/files.ts';
import { hold } from '../support/model-server.ts';
import { heading, median, report } from './report.ts';

const RUNS = 5;
/** How long after it began each run is stopped, times the number of the run. */
const STEP_MS = 30;
/** Long enough for a step that ran on to send its request. */
const WATCH_MS = 500;
const QUESTION = 'Which entry holds the value 919?';

/** About 40 MB, and new on each run so that no cache holds it. */
const hugeText = (run) => numberedLines(900_000, `run${run}`);
const stalled = { text: [hold(), 'Late.'] };

/** Each sets a turn up, and names the span of the step to be stopped. */
const CASES = {
  'waiting for the index': {
    span: 'gather',
    async prepare(rig, run) {
      const files = Array.from({ length: 400 }, (_, at) => [`${run}/${at}.md`, numberedLines(1000, `a${run}b${at}`)]);
      writeFiles(rig.folder, Object.fromEntries(files));
      await rig.corpus.notifyChanged([rig.file(String(run))]);
    },
  },
  'a search whose embeddings endpoint stalls': {
    span: 'retrieval',
    prepare(rig) {
      rig.server.route('/v1/embeddings', () => new Promise(() => {}));
      const plan = { baseUrl: rig.server.baseUrl, model: 'embed', contexts: rig.workspace.contexts(), excluded: [] };
      rig.corpus.embeddings.follow(() => ({ ...plan, key: async () => undefined }));
    },
  },
  'reading a 40 MB pin': {
    span: 'gather',
    prepare(rig, run) {
      writeFiles(rig.folder, { 'huge.log': hugeText(run) });
      rig.pin('huge.log');
    },
  },
  'ranking and tokenising that pin': {
    span: 'build',
    prepare: (rig, run) => CASES['reading a 40 MB pin'].prepare(rig, run),
  },
  'a tool that reads a 40 MB file': {
    span: 'execute_tool',
    prepare(rig, run) {
      writeFiles(rig.folder, { 'huge.log': hugeText(run) });
      rig.server.reply({ toolCalls: [{ name: 'read_file', arguments: { path: 'huge.log', startLine: 899_000 } }] });
    },
  },
  'a summary': {
    span: 'summarise',
    prepare(rig) {
      rig.state.helper = 'test';
      rig.pin('entries.md', { overflow: 'summary' });
    },
  },
  'the wait before a retry': {
    span: 'chat',
    prepare: (rig) => rig.server.respond(() => ({ status: 429, headers: { 'retry-after': '60' } })),
  },
  'a stalled stream': {
    span: 'chat',
    prepare: (rig) => rig.server.respond(() => ({ text: ['Entry 1 [entries.md:1]', hold()] })),
  },
};

/** Calls `listener` with the name of each step of a turn, as it begins. */
function onStep({ recorder }, listener) {
  const { startTurn } = recorder;
  recorder.startTurn = async (start) => {
    const root = await startTurn(start);
    const child = root.child.bind(root);
    root.child = (name, ...rest) => {
      listener(name);
      return child(name, ...rest);
    };
    return root;
  };
}

async function timeStop({ span, prepare }, run) {
  const rig = await startChat({ 'entries.md': numberedLines(4000) });
  try {
    await rig.chat.ask({ text: QUESTION });
    rig.server.respond(() => stalled);
    await prepare(rig, run);
    const stop = new AbortController();
    // Timed from when Stop is due, so that a thread too busy to hear of it counts too.
    let dueAt;
    onStep(rig.core.tracing, (name) => {
      if (dueAt || !name.startsWith(span)) return;
      dueAt = performance.now() + run * STEP_MS;
      setTimeout(() => stop.abort(), run * STEP_MS);
    });
    const turn = await rig.chat.ask({ text: QUESTION }, stop.signal);
    const milliseconds = performance.now() - dueAt;

    const stopped = rig.spans(turn).filter(({ status }) => status === 'cancelled');
    assert.equal(turn.status, 'cancelled');
    assert.ok(span === 'chat' || stopped.some(({ name }) => name.startsWith(span)), `${span} ended before Stop.`);
    const requests = () => [...rig.server.requests, ...rig.server.otherRequests];
    // A request that had left just before Stop is still on its way.
    await delay(STEP_MS);
    const sent = requests().length;
    await delay(WATCH_MS);
    return { milliseconds, late: requests().length - sent };
  } finally {
    await rig.close();
  }
}

heading(`From Stop to the saved turn: the slowest of ${RUNS} runs`);
let late = 0;
for (const [name, each] of Object.entries(CASES)) {
  const runs = [];
  for (let run = 1; run <= RUNS; run++) runs.push(await timeStop(each, run));
  const times = runs.map(({ milliseconds }) => milliseconds);
  late += runs.reduce((sum, run) => sum + run.late, 0);
  report(name, Math.max(...times), { unit: 'ms', atMost: 200, note: `median ${Math.round(median(times))} ms` });
}
report('requests that left after Stop', late, { atMost: 0 });
