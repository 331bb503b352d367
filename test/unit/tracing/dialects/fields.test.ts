import assert from 'node:assert/strict';
import * as fc from 'fast-check';
import { indented } from '../../../../src/tracing/dialects/read/fields.ts';

const json = JSON.stringify;

describe('laying JSON out for reading', () => {
  it('indents JSON as JSON.stringify does, without touching a value', async () => {
    await fc.assert(
      fc.property(fc.array(fc.jsonValue({ maxDepth: 4 })), fc.nat(3), (value, spaces) => {
        assert.equal(indented(json(value, undefined, spaces)), json(value, undefined, 2));
      }),
      { seed: 2 },
    );
    assert.equal(indented('[12345678901234567891,1.50]'), '[\n  12345678901234567891,\n  1.50\n]');
  });

  it('stops indenting JSON that is nested 100,000 deep', () => {
    const deep = `${'['.repeat(100_000)}${']'.repeat(100_000)}`;
    assert.ok(indented(deep).length < deep.length * 60);
  });
});
