import assert from 'node:assert/strict';
import { cliOn } from '../../../support/cli.ts';
import { documents } from '../../../support/documents.ts';

describe('groundwork query', () => {
  const files = { 'runs.csv': 'suite;seconds\nunit;1,5\nunit;2\nhost;30\n', 'ci.yaml': 'jobs:\n  - suite: host\n' };

  it('prints aligned rows and their total, or the result as JSON', async () => {
    const cli = cliOn(files);
    const { stdout, stderr } = await cli.run(['query', '-n', '2'], { input: 'SELECT * FROM "runs.csv"' });
    assert.equal(stdout, 'suite  seconds\nunit       1.5\nunit         2\n');
    assert.equal(stderr, '3 rows in all; --limit prints more of them.\n');
    const { rows, files: read } = await cli.json(
      'query',
      'SELECT seconds FROM "runs.csv" JOIN "ci.yaml#/jobs" USING (suite)',
    );
    assert.deepEqual([rows, read.map(({ path }) => path)], [[[30]], ['runs.csv', 'ci.yaml']]);
  });

  it('reads a workbook in its own process', async () => {
    const { rows } = await cliOn(documents('berths.xlsx')).json('query', 'SELECT count(*) FROM "berths.xlsx"');
    assert.deepEqual(rows, [[3]]);
  });

  it("prints a file's shape, and fails on a wrong column with the real ones", async () => {
    const cli = cliOn(files);
    assert.match((await cli.run(['query', '--shape', 'runs.csv'])).stdout, /^Table "runs.csv": 3 rows\n/);
    const { code, stderr } = await cli.run(['query', 'SELECT time FROM "runs.csv"']);
    assert.equal(code, 1);
    assert.match(stderr, /No such column: time.*"suite" text, "seconds" number/s);
  });
});
