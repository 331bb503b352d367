import assert from 'node:assert/strict';
import { formatCost, formatCount, formatDuration, formatShare, formatTokens } from '../../../src/base/format.ts';

describe('figures shown to the user', () => {
  it('shorten tokens, and change unit where rounding would reach 1000', () => {
    const tokens = [0, 999, 1000, 9140, 32_000, 99_960, 128_400, 999_499, 999_500, 1_240_000];
    assert.equal(tokens.map(formatTokens).join(' '), '0 999 1k 9.1k 32k 100k 128k 999k 1M 1.2M');
  });

  it('give a cost to three significant digits, and always to the cent', () => {
    const dollars = [0, 0.000_000_1, 0.001_49, 0.001_514, 0.099_96, 0.1234, 2, 12.345_6, 1234.5];
    assert.equal(
      dollars.map(formatCost).join(' '),
      '$0 $0.0000001 $0.00149 $0.00151 $0.10 $0.123 $2.00 $12.35 $1,234.50',
    );
  });

  it('never round a share to all or nothing', () => {
    assert.equal([0, 0.001, 0.824, 0.996, 1, 1.2].map(formatShare).join(' '), '0% <1% 82% 99% 100% 100%');
  });

  it('never round a duration up to 1000 ms or 60 s', () => {
    const milliseconds = [0, 0.44, 85.2, 999.4, 999.5, 59_949, 59_950, 119_700, 185_000];
    assert.equal(
      milliseconds.map(formatDuration).join(', '),
      '0 ms, 0.4 ms, 85 ms, 999 ms, 1.0 s, 59.9 s, 1 min, 2 min, 3 min 5 s',
    );
  });

  it('count with separators, in the singular only for one', () => {
    const counts = [0, 1, 1200].map((count) => formatCount(count, 'file'));
    assert.deepEqual(counts, ['0 files', '1 file', '1,200 files']);
  });
});
