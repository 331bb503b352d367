import assert from 'node:assert/strict';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { buildSync } from 'esbuild';
import * as fc from 'fast-check';
import { ConversationStore } from '../../../../src/chat/conversations/conversation-store.ts';
import { Connection } from '../../../../src/storage/connection.ts';
import { startChild } from '../../../support/child.ts';
import { makeFolder } from '../../../support/files.ts';
import { answerTo, FOLDERS } from './written-turns.ts';

const STORES = 20;
const KILLS_PER_STORE = 10;
const SEED = 7;

/** A kill comes after some steps and a further delay. Half come before the first step, as the store opens. */
const killPoint = fc.noBias(fc.record({ steps: fc.oneof(fc.constant(0), fc.nat(15)), microseconds: fc.nat(8000) }));

const newFile = () => join(makeFolder(), 'conversations.db');

function readBack(file) {
  const store = new ConversationStore(file, assert.fail);
  const turns = store
    .list(FOLDERS)
    .flatMap(({ id }) => store.versions(id))
    .map(({ shown }) => shown);
  store.close();
  const connection = new Connection(file);
  assert.equal(connection.get('PRAGMA integrity_check').integrity_check, 'ok');
  connection.close();
  return turns;
}

function assertKept(lines, turns) {
  const byId = new Map(turns.map((turn) => [turn.traceId, turn]));
  for (const [step, id] of lines.filter((line) => line !== 'started').map((line) => line.split(' '))) {
    const turn = byId.get(id);
    assert.equal(turn?.question, id, `${id} is missing`);
    if (step === 'streamed') assert.ok(turn.answer.length > 0, `${id} lost its text so far`);
    if (step === 'answered') assert.equal(turn.status, 'success', `${id} lost its answer`);
  }
  for (const { traceId, status, answer } of turns) {
    const whole = answerTo(traceId);
    const possible = { success: [whole], aborted: ['', whole.slice(0, whole.length / 2)] }[status];
    assert.ok(possible?.includes(answer), `${traceId} is ${status} with ${answer.length} characters`);
  }
}

describe('saved conversations', () => {
  let script;
  before(() => {
    // A bundle starts several times faster than the sources, and it is started hundreds of times.
    const outfile = join(makeFolder(), 'window.cjs');
    buildSync({
      entryPoints: [join(import.meta.dirname, 'writing-window.ts')],
      outfile,
      bundle: true,
      platform: 'node',
    });
    script = pathToFileURL(outfile);
  });

  async function writeUntilKilled(file, name, { steps, microseconds }) {
    const window = startChild(script, file, name, name, 'Infinity');
    await window.printed(1 + steps);
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, microseconds / 1000);
    window.process.kill('SIGKILL');
    await window.ended;
    return window.lines;
  }

  it('keep every acknowledged turn, and always open, when the writer is killed at 200 seeded points', async () => {
    const points = await fc.sample(killPoint, { seed: SEED, numRuns: STORES * KILLS_PER_STORE });
    let aborted = 0;
    while (points.length > 0) {
      // Each window opens the store as the kill before it left it, and fails if it has anything to report.
      const file = newFile();
      const lines = [];
      for (const [index, point] of points.splice(0, KILLS_PER_STORE).entries()) {
        lines.push(...(await writeUntilKilled(file, `window${index}`, point)));
      }
      const turns = readBack(file);
      assertKept(lines, turns);
      aborted += turns.filter(({ status }) => status === 'aborted').length;
    }
    assert.ok(aborted > 0, 'no kill came in the middle of a turn');
  }).timeout(300_000);

  it('lose nothing when two windows write to one conversation at once', async () => {
    const file = newFile();
    const windows = ['left', 'right'].map((name) => startChild(script, file, 'shared', name, '200'));
    await Promise.all(windows.map(({ ended }) => ended));

    const turns = readBack(file);
    assert.equal(turns.length, 400);
    for (const { lines } of windows) assertKept(lines, turns);
  });
});
