import assert from 'node:assert/strict';
import * as fc from 'fast-check';
import { jsonDocuments } from '../../../../src/tracing/import/json-documents.ts';

const read = (text) => Array.fromAsync(jsonDocuments(text));

describe('reading JSON documents', () => {
  it('agrees with JSON.parse on any run of documents, however they are laid out', async () => {
    const same = fc.asyncProperty(fc.array(fc.jsonValue()), fc.nat(3), async (values, indent) => {
      const texts = values.map((value) => JSON.stringify(value, null, indent));
      fc.pre(!texts.some((text) => /\d{16}|__proto__/.test(text)));
      assert.deepEqual(
        (await read(texts.join('\n'))).map(({ value }) => value),
        texts.map((text) => JSON.parse(text)),
      );
    });
    await fc.assert(same, { seed: 1, numRuns: 200 });
  });

  it('finds the line after any broken one', async () => {
    const broken = fc.oneof(
      fc.string({ unit: fc.constantFrom(...'{}[]":,\\ a1-.etrue\0') }),
      fc.tuple(fc.json(), fc.nat(40)).map(([text, length]) => text.slice(0, length)),
    );
    const recovers = fc.asyncProperty(broken, async (line) => {
      assert.deepEqual((await read(`${line}\n{"good":1}\n`)).at(-1), { line: 2, value: { good: 1 } });
    });
    await fc.assert(recovers, { seed: 1, numRuns: 500 });
  });

  it('keeps the digits of an integer that a number would round', async () => {
    assert.deepEqual((await read('[1777555053780274701, 12, 1e21]'))[0].value, ['1777555053780274701', 12, 1e21]);
  });

  it('names the line of a mistake', async () => {
    assert.deepEqual(await read('{\r\n  "a": 1\r\n  "b": 2\r\n}'), [
      { line: 3, problem: 'this is not valid JSON (expected a comma)' },
    ]);
    assert.deepEqual((await read('{}\n{"a":[\n{}\n{}'))[1], { line: 2, problem: 'the JSON is cut short' });
  });

  it('refuses deep nesting, and lets no key change a prototype', async () => {
    assert.match((await read('['.repeat(100_000)))[0].problem, /nested more than 200/);
    assert.equal((await read('{"__proto__":{"polluted":1}}'))[0].value.polluted, undefined);
  });

  it('lets the event loop run while it reads a large document', async () => {
    let ran = false;
    setImmediate(() => {
      ran = true;
    });
    const [{ value }] = await read(JSON.stringify(Array(100_000).fill({ key: 'value' })));
    assert.deepEqual([ran, value.length], [true, 100_000]);
  });
});
