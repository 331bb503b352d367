import assert from 'node:assert/strict';
import * as fc from 'fast-check';
import { eventsOf } from '../../../../src/models/http/reply-events.ts';

const FROM = { host: 'localhost', hasKey: false, mask: String };

describe('server-sent events', () => {
  it('keep their data, whatever the line ends, the comments between them and the chunks', async () => {
    const payloads = fc.array(fc.record({ text: fc.string({ unit: 'binary' }) }).map((value) => JSON.stringify(value)));
    const [lineEnd, size] = [fc.constantFrom('\n', '\r\n', '\r'), fc.integer({ min: 1, max: 40 })];
    const property = fc.asyncProperty(payloads, lineEnd, size, async (sent, end, step) => {
      const text = sent.map((data) => `: alive${end}${end}data: ${data}`).join(end + end);
      async function* chunks() {
        for (let at = 0; at < text.length; at += step) yield text.slice(at, at + step);
      }
      assert.deepEqual(
        (await Array.fromAsync(eventsOf(chunks(), FROM))).map(({ data }) => data),
        sent,
      );
    });
    await fc.assert(property, { seed: 5, numRuns: 300 });
  });

  it('keep an error that is no event, wherever the chunks fall', async () => {
    for (const error of ['error: {"error":"Full"}', '{\n"error": "Full"\n}']) {
      const characters = ReadableStream.from(`data: 1\n\nnoise: 2\n\n${error}\n\ndata: 3`.split(''));
      assert.deepEqual(
        (await Array.fromAsync(eventsOf(characters, FROM))).map(({ event, data }) => `${event} ${data}`),
        ['undefined 1', 'error {"error":"Full"}', 'undefined 3'],
      );
    }
  });

  it('are given up when one line, or a document, has no end', async () => {
    for (const start of ['data: "', '{"text": "']) {
      async function* endless() {
        yield start;
        for (const piece = 'x'.repeat(1_000_000); ; ) yield piece;
      }
      await assert.rejects(Array.fromAsync(eventsOf(endless(), FROM)), /a reply without end/);
    }
  });
});
