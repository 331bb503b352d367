import assert from 'node:assert/strict';
import { validateHeaderName, validateHeaderValue } from 'node:http';
import * as fc from 'fast-check';
import { parseHeaders } from '../../../../src/tracing/send/headers.ts';

describe('typed destination headers', () => {
  it('are read in the form of HTTP and in that of OTEL_EXPORTER_OTLP_HEADERS', () => {
    const expected = { Authorization: 'Basic cGs6c2s=', 'x-org': 'a, b' };
    assert.deepEqual(parseHeaders(' Authorization: Basic cGs6c2s=, x-org: a, b '), expected);
    assert.deepEqual(parseHeaders('Authorization=Basic%20cGs6c2s=,x-org=a%2C%20b'), expected);
    assert.deepEqual(parseHeaders(''), {});
  });

  it('are refused when they are only a key, or hide a line break', () => {
    for (const text of ['sk-123', 'Bearer sk-123', 'a=b%0D%0AHost: x', 'a:'])
      assert.equal(parseHeaders(text), undefined, text);
  });

  it('are always ones that HTTP can carry', async () => {
    const text = fc.string({
      unit: fc.constantFrom('a', 'Key', ':', '=', ',', ' ', '%0a', '%e9', '%', '\n', 'é', '"'),
    });
    const carried = fc.property(text, (typed) => {
      for (const [name, value] of Object.entries(parseHeaders(`a${typed}`) ?? {})) {
        validateHeaderName(name);
        validateHeaderValue(name, value);
      }
    });
    await fc.assert(carried, { seed: 1, numRuns: 2000 });
  });
});
