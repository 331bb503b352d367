import assert from 'node:assert/strict';
import { factsOf, summaryOf } from '../../../../webview/chat/turn/facts.ts';

const turn = (fields) => ({
  sourceCount: 4,
  answeredBy: 'model',
  usage: {},
  citations: [],
  durationMs: 1200,
  ...fields,
});

describe('a turn’s footer', () => {
  it('gives sources, input, cache share, cost and time', () => {
    const summary = summaryOf(turn({ usage: { input: 9100, cacheRead: 7462 }, cost: 0.004 }));
    assert.deepEqual(summary, ['4 sources', '9.1k in, 82% cached', '$0.004', '1.2 s']);
  });

  it('tells what was not reported from what was reported as zero', () => {
    assert.deepEqual(summaryOf(turn({})).slice(1, 3), ['usage unknown', 'cost unknown']);
    assert.equal(summaryOf(turn({ usage: { input: 900 } }))[1], '900 in, cache unknown');
    assert.equal(summaryOf(turn({ usage: { input: 900, cacheRead: 0 } }))[1], '900 in, 0% cached');
    const facts = new Map(factsOf(turn({ forecast: { tokens: 2048 } })));
    assert.deepEqual([facts.get('Cache read, forecast'), facts.get('Cache read, reported')], ['2k', 'unknown']);
  });

  it('shows no bill for a turn that called no model', () => {
    assert.deepEqual(summaryOf(turn({ answeredBy: 'reused' })), ['4 sources', '1.2 s']);
  });
});
