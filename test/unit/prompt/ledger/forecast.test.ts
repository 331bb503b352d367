import assert from 'node:assert/strict';
import { forecastCache } from '../../../../src/prompt/ledger/forecast.ts';
import { numberedLines } from '../../../support/chat.ts';
import { build, documentOf, pinOf } from '../inputs.ts';

const AUTOMATIC = { minimumTokens: 1024, stepTokens: 128, idleMilliseconds: 300_000, needsMarks: false };
const MARKED = { ...AUTOMATIC, stepTokens: 1, needsMarks: true };

describe('the cache forecast', () => {
  const readme = pinOf(documentOf('readme.md', numberedLines(200)));
  const schema = (version) => pinOf(documentOf('schema.json', numberedLines(400, `v${version}`)));
  const first = build({ pins: [readme, schema(1)] });
  const history = [{ question: 'What is it?', answer: 'A thing.', sources: [] }];
  const shape = ({ segments }, more = {}) => ({ modelId: 'm', at: 0, segments, ...more });
  const forecast = (input, more = {}, rules = AUTOMATIC) =>
    forecastCache(
      shape(build({ pins: [readme, schema(1)], history, question: 'Why?', previous: first.layout, ...input }), more),
      shape(first),
      rules,
    );

  it('expects the whole earlier prefix, in steps, and names no cause when nothing changed', () => {
    const { tokens, cause } = forecast({});
    assert.equal(cause, undefined);
    assert.equal(tokens % 128, 0);
    assert.ok(Math.abs(tokens - first.layout.prefixTokens) < 128);
    assert.equal(forecast({}, {}, MARKED).tokens, first.layout.prefixTokens);
  });

  it('names the file that changed, was taken out or was added', () => {
    const changed = forecast({ pins: [readme, schema(2)] });
    assert.match(changed.cause, /^`schema\.json` changed: \d\.\dk tokens will be sent again\.$/);
    assert.ok(changed.tokens > 2000);
    assert.match(forecast({ pins: [readme] }).cause, /^`schema\.json` was taken out/);
    assert.match(forecast({ pins: [pinOf(documentOf('a.md', 'new')), readme, schema(1)] }).cause, /^`a\.md` joined/);
  });

  it('expects nothing between two marks from a provider that caches only at marks', () => {
    assert.equal(forecast({ pins: [readme, schema(2)] }, {}, MARKED).tokens, 0);
  });

  it('names new instructions, a new model, idling, the minimum and a provider with no cache', () => {
    const cases = [
      [forecast({ instructions: { full: 'Be terse.', brief: 'Be terse.' } }), /instructions or tools changed/],
      [forecast({}, { modelId: 'other' }), /model changed to other/],
      [forecast({}, { at: 301_000 }), /Idle for more than 5 min,/],
      [forecast({ pins: [] }), /below the provider's minimum of 1k/],
      [forecastCache(shape(first), shape(first), undefined), /does not cache/],
      [forecastCache(shape(first), undefined, AUTOMATIC), /first request/],
    ];
    for (const [{ tokens, cause }, expected] of cases) {
      assert.equal(tokens, 0);
      assert.match(cause, expected);
    }
  });
});
