import assert from 'node:assert/strict';
import * as fc from 'fast-check';
import { countTerms, termsOf } from '../../../../src/retrieval/terms/count-terms.ts';
import { termsOfWord } from '../../../../src/retrieval/terms/word.ts';

describe('terms', () => {
  it('are the stems of an identifier’s parts, then the whole', () => {
    assert.deepEqual(termsOf('parseHTTPHeaders'), ['pars', 'http', 'header', 'parsehttpheaders']);
    assert.deepEqual(termsOf('PARSE_HTTP_HEADERS'), termsOf('parseHTTPHeaders'));
    assert.deepEqual(termsOf('userIDs'), ['user', 'id', 'userids']);
  });

  it('are the same whatever the case, accents, width or inflection', () => {
    const pairs = [
      ['Café', 'CAFE'],
      ['cafe\u0301', 'café'],
      ['Straße', 'strasse'],
      ['Łódź', 'lodz'],
      ['ＡＰＩ', 'api'],
      ['ｶﾞｲﾄﾞ', 'ガイド'],
      ['İstanbul', 'istanbul'],
      ['Ёлками', 'елка'],
      ['renewing', 'renews'],
    ];
    for (const [one, other] of pairs) assert.deepEqual(termsOf(one), termsOf(other), one);
  });

  it('keep the voicing marks of Japanese, which make other words', () => {
    assert.notDeepEqual(termsOf('バス'), termsOf('パス'));
  });

  it('are pairs and single ideographs in Chinese, apart from the Latin words within it', () => {
    assert.deepEqual(termsOf('数据库API。'), ['数据', '据库', '数', '据', '库', 'api']);
  });

  it('are counted as a plain reading of the words would count them, and hold nothing that FTS5 would cut at', async () => {
    const text = fc
      .array(fc.oneof(fc.string({ unit: 'binary' }), fc.string(), fc.lorem()))
      .map((parts) => parts.join(' '));
    await fc.assert(
      fc.property(text, (given) => {
        const expected = (given.match(/[\w\u0080-\uffff]+/g) ?? []).flatMap(termsOfWord);
        assert.deepEqual(termsOf(given), [...new Set(expected)]);
        for (const term of expected) {
          assert.equal(countTerms(given).of(term), expected.filter((other) => other === term).length);
          assert.match(term, /^[a-z\d\u0080-\uffff]+$/);
        }
      }),
      { seed: 11, numRuns: 300 },
    );
  });

  it('stay right after the lexicon has filled up and started anew', () => {
    const first = countTerms('').lexicon;
    for (let word = 0; countTerms('').lexicon === first; )
      countTerms(Array.from({ length: 1000 }, () => word++).join(' '));
    assert.deepEqual(termsOf('renewing 17 renews'), ['renew', '17']);
    assert.equal(countTerms('renewing 17 renews').of('renew'), 2);
  });
});
