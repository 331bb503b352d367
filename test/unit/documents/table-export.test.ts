import assert from 'node:assert/strict';
import { delimitedText } from '../../../src/documents/tables/export.ts';
import { seriesOf, sorted } from '../../../webview/chat/result/series.ts';

const resultOf = (rows) => ({
  columns: [
    { name: '=label', type: 'text' },
    { name: 'n', type: 'number' },
  ],
  rows,
  total: rows.length,
});

describe("a result's rows", () => {
  it('are saved with formulas as text, and negative numbers as numbers', () => {
    const result = resultOf([
      ['=1+1', -2],
      [' @a', null],
      ['x;=2,"y"', '-9007199254740993'],
    ]);
    assert.equal(delimitedText(result, ','), `'=label,n\r\n'=1+1,-2\r\n' @a,\r\n"x;=2,""y""",-9007199254740993\r\n`);
  });

  it('sort exactly, with missing values last', () => {
    const result = resultOf([
      ['a', null],
      ['b', '9007199254740992'],
      ['c', 2.5],
      ['d', '9007199254740993'],
    ]);
    const labels = (isDescending) =>
      sorted(result, { column: 1, isDescending })
        .map(([label]) => label)
        .join('');
    assert.deepEqual([labels(false), labels(true)], ['cbda', 'dbca']);
  });

  it('are charted from zero, and only when none is missing', () => {
    const result = resultOf([
      ['a', -1],
      ['b', 3],
    ]);
    assert.deepEqual(seriesOf(result, result.rows), { shares: [0, 1], zero: 0.25, least: -1, most: 3 });
    assert.equal(seriesOf({ ...result, total: 3 }, result.rows), undefined);
  });
});
