import assert from 'node:assert/strict';
import * as fc from 'fast-check';
import { dataOf, eventsOf } from '../../../../src/models/http/reply-events.ts';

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
      assert.deepEqual((await Array.fromAsync(eventsOf(chunks(), FROM))).map(dataOf), sent);
    });
    await fc.assert(property, { seed: 5, numRuns: 300 });
  });
});
