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
    let accepted = 0;
    const carried = fc.property(text, (typed) => {
      for (const [name, value] of Object.entries(parseHeaders(`a${typed}`) ?? {})) {
        validateHeaderName(name);
        validateHeaderValue(name, value);
        assert.ok(`a${typed}`.includes(name), name);
        accepted++;
      }
    });
    await fc.assert(carried, { seed: 1, numRuns: 2000 });
    assert.ok(accepted > 50, `only ${accepted} headers were accepted`);
  });

  it('come back as they were written, in either form', async () => {
    const written = fc.dictionary(fc.stringMatching(/^[a-z][\w-]{0,8}$/), fc.stringMatching(/^[!-+\--~]{1,20}$/), {
      minKeys: 1,
      noNullPrototype: true,
    });
    const roundTrip = fc.property(written, (headers) => {
      const entries = Object.entries(headers);
      assert.deepEqual(parseHeaders(entries.map(([name, value]) => `${name}: ${value}`).join(', ')), headers);
      assert.deepEqual(
        parseHeaders(entries.map(([name, value]) => `${name}=${encodeURIComponent(value)}`).join()),
        headers,
      );
    });
    await fc.assert(roundTrip, { seed: 1, numRuns: 300 });
  });
});
