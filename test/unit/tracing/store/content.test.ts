import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { statSync } from 'node:fs';
import * as fc from 'fast-check';
import { otlpRequest, otlpSpan, traceIdOf } from '../../../support/otlp.ts';
import { ALL, bytesOnDisk, closeTracingWindows, rowsOf, textOnDisk, tracingWindow } from '../../../support/tracing.ts';

/** Text that does not compress, so that only sharing can make it smaller. */
const noise = (seed, characters) =>
  createHash('shake256', { outputLength: (characters * 3) / 4 })
    .update(`${seed}`)
    .digest('base64');

const attributesOf = ({ traces }, traceId) => traces.span(traceId, traces.spans(traceId).at(-1).spanId).attributes;

describe('stored content', () => {
  afterEach(closeTracingWindows);

  it('holds a pin once, wherever it sits in each request', async () => {
    const window = tracingWindow();
    const pin = noise('pin', 200_000);
    for (let turn = 1; turn <= 20; turn++) {
      await window.turn({ attributes: { request: noise(turn, turn * 28) + pin + noise(-turn, 400) } });
    }
    await window.dispose();
    assert.ok(statSync(window.file).size < 3 * pin.length);
  });

  it('gives back any text exactly', async () => {
    const window = tracingWindow();
    const piece = fc.oneof(fc.string({ unit: 'binary' }), fc.constantFrom('\ud83d', '\0', '\ufeff', '日本語😀'));
    const long = fc.tuple(piece, piece, fc.nat(3000)).map(([start, repeated, times]) => start + repeated.repeat(times));
    const roundTrip = fc.asyncProperty(long, long, async (a, b) => {
      const stored = attributesOf(window, await window.turn({ attributes: { a, list: [b] } }));
      assert.deepEqual([stored.a, stored.list], [a, [b]]);
    });
    await fc.assert(roundTrip, { seed: 1, numRuns: 60 });
  });

  it("removes a deleted conversation's text from the file and its WAL, and keeps what others share", async () => {
    const window = tracingWindow();
    tracingWindow({ file: window.file }).traces.list({}, ALL);
    const [pin, own] = [noise('pin', 40_000), noise('own', 20_000)];
    await window.turn({ question: 'a private question', attributes: { pin, own } });
    const other = await window.turn({ conversationId: 'c2', attributes: { pin } });
    const packed = Buffer.from(rowsOf(window.file, 'SELECT brotli FROM packs ORDER BY id')[0].brotli).subarray(
      -500,
      -450,
    );
    assert.ok(bytesOnDisk(window.file).includes(packed));

    window.traces.deleteConversation('c1');
    const left = textOnDisk(window.file);
    for (const gone of ['a private question', 'Title of c1', own.slice(0, 40), own.slice(-40)])
      assert.ok(!left.includes(gone), gone);
    assert.ok(!bytesOnDisk(window.file).includes(packed));
    assert.equal(attributesOf(window, other).pin, pin);

    window.traces.delete(other);
    for (const table of ['chunks', 'packs', 'spans', 'groups', 'pieces', 'mentions', 'backlog'])
      assert.deepEqual(rowsOf(window.file, `SELECT * FROM ${table}`), []);
  });

  it("leaves another service's conversation of the same id alone", async () => {
    const window = tracingWindow();
    await window.import(otlpRequest([otlpSpan({ attributes: { 'session.id': 'c1' } })]));
    window.traces.deleteConversation('c1');
    assert.equal(window.traces.list({}, ALL).length, 1);
  });
});

describe('retention', () => {
  afterEach(closeTracingWindows);

  it('counts age from arrival, and spares running turns and those with feedback', async () => {
    const window = tracingWindow({ maxDays: 30 });
    const [plain, ...spared] = [await window.turn(), await window.turn(), await window.turn(), await window.turn()];
    window.traces.setFeedback(plain, { tags: ['soon removed'] });
    window.traces.setFeedback(plain, { tags: [] });
    window.traces.setFeedback(spared[0], { rating: 1, tags: [] });
    window.traces.setFeedback(spared[1], { thumb: 'down', tags: [] });
    window.traces.setFeedback(spared[2], { tags: ['keep'] });
    const running = (await window.start()).traceId;
    window.traces.summary(running);
    rowsOf(window.file, 'UPDATE traces SET arrived_at = arrived_at - 31 * 86400000');
    await window.import(otlpRequest([otlpSpan({ startTimeUnixNano: '1', endTimeUnixNano: '2' })]));
    await window.runUpkeep();
    const left = window.traces.list({}, ALL).map(({ traceId }) => traceId);
    assert.deepEqual(left, [running, ...spared.toReversed(), traceIdOf(1)]);
  });

  const large = (id, trace = 1) => otlpSpan({ trace, id, attributes: { text: noise(`${trace} ${id}`, 300_000) } });

  it('says, once, that new traces have no room beside the rated ones', async () => {
    const window = tracingWindow({ maxMegabytes: 1 });
    await window.import(otlpRequest([1, 2, 3, 4, 5].map((id) => large(id))));
    window.traces.setFeedback(traceIdOf(1), { rating: 5, tags: [] });
    for (const _ of [1, 2]) {
      await window.turn();
      await window.runUpkeep();
    }
    assert.equal(window.traces.list({}, ALL).length, 1);
    assert.equal(window.reported.length, 1);
    assert.match(window.reported[0], /does not fit in 1 MB beside the traces that have a rating/);
  });

  it('marks what is left of a trace that outgrew the store, until it is whole again', async () => {
    const window = tracingWindow({ maxMegabytes: 1 });
    const spans = [1, 2, 3, 4, 5, 6].map((id) => large(id));
    await window.import(otlpRequest(spans.slice(0, 5)));
    await window.runUpkeep();
    assert.match(window.reported.join(), /larger than the 1 MB/);
    await window.import(otlpRequest(spans.slice(5)));
    const state = () => window.traces.list({}, ALL).map(({ spanCount, incomplete }) => [spanCount, incomplete]);
    assert.deepEqual(state(), [[1, true]]);
    window.settings.maxMegabytes = 10;
    await window.import(otlpRequest(spans));
    assert.deepEqual(state(), [[6, undefined]]);
  });

  it('removes the oldest until the file is under its size, and gives the space back', async () => {
    const window = tracingWindow();
    const ids = [];
    for (let turn = 0; turn < 30; turn++) ids.push(await window.turn({ attributes: { text: noise(turn, 100_000) } }));
    window.settings.maxMegabytes = 1;
    await window.runUpkeep();
    const left = window.traces.list({}, ALL).map(({ traceId }) => traceId);
    assert.ok(left.length >= 8, `${left.length} left`);
    assert.deepEqual(left, ids.toReversed().slice(0, left.length));
    assert.ok(bytesOnDisk(window.file).length <= 2 ** 20);
  });
});
