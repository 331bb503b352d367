import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { QueryClient } from '../../../../src/retrieval/query/query-client.ts';
import { LIMITS } from '../../../../src/retrieval/query/requests.ts';
import { makeFolder, writeFiles } from '../../../support/files.ts';
import { engineOn, requestIn } from './open-engine.ts';

const SCRIPT = join(import.meta.dirname, '../../../../src/retrieval/query/process.ts');
const COUNTING = 'WITH RECURSIVE c(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM c)';

describe('SQL', () => {
  it('can neither write nor attach', async () => {
    const { folder, query, rows } = engineOn({ 'a.csv': 'n\n1\n' });
    for (const sql of [
      'DELETE FROM "a.csv"',
      'WITH t AS (SELECT * FROM "a.csv") DELETE FROM "a.csv"',
      `ATTACH '${join(folder, 'b.db')}' AS b`,
      `VACUUM INTO '${join(folder, 'c.db')}'`,
      'PRAGMA query_only = OFF',
    ])
      await assert.rejects(query(sql), /Only SELECT can be run/);
    await assert.rejects(query('SELECT 1; DROP VIEW "a.csv"'), /one statement/);
    await assert.rejects(query(`SELECT load_extension('x')`), /not authorized/i);
    assert.deepEqual(await rows(`SELECT n, ';' FROM "a.csv"; -- done`), [[1, ';']]);
    assert.deepEqual(readdirSync(folder), ['a.csv']);
  });

  it('cannot reach the rows that an earlier query loaded', async () => {
    const { folder, query, rows } = engineOn({ 'a.csv': 'n\n1\n' });
    await rows('SELECT * FROM "a.csv"');
    await assert.rejects(query('SELECT 1 IN "a.csv"'), /No such table/);
    await assert.rejects(query('SELECT * FROM "SQLITE_MASTER"'), /cannot be used/);
    await assert.rejects(query('SELECT * FROM pragma_table_list'), /cannot be used/);
    writeFiles(folder, { '.gitignore': 'a.csv\n' });
    assert.equal((await query('SELECT * FROM "a.csv"')).refused, 'ignored');
  });

  it('counts the rows that it does not return', async () => {
    const { query } = engineOn({});
    const many = await query(`${COUNTING} SELECT n FROM c LIMIT 5000 -- all`, { rows: 2, characters: 1000 });
    assert.deepEqual([many.rows, many.total], [[[1], [2]], 5000]);
    const long = await query(`SELECT printf('%.5000c', 'x')`, { rows: 2, characters: 3 });
    assert.deepEqual(long.rows, [['xxx… (cut from 5,000 characters)']]);
  });
});

describe('the query process', () => {
  const folder = makeFolder({ 'a.csv': 'n\n1\n' });
  const settings = { roots: [{ name: 'app', folder, exclude: [] }] };
  let client: QueryClient;
  const run = (sql, signal = undefined) =>
    client.run({ request: { type: 'query', ...requestIn(folder, sql) }, settings, unsaved: new Map() }, signal);
  const assertServes = async () => assert.deepEqual((await run('SELECT n FROM "a.csv"')).rows, [[1]]);
  afterEach(() => client.dispose());

  it('is killed at the limit of time, and the next query is served', async () => {
    client = new QueryClient(SCRIPT, { ...LIMITS, computeMs: 1000 });
    await assert.rejects(run(`${COUNTING} SELECT count(*) FROM c`), /stopped at the limit of 1.0 s/);
    await assertServes();
  });

  it('is killed at the limit of memory', async () => {
    client = new QueryClient(SCRIPT, { ...LIMITS, memoryMb: 300 });
    await assert.rejects(
      run(`${COUNTING} SELECT group_concat(printf('%.1000c', 'x')) FROM c`),
      /limit of 300 MB of memory/,
    );
  });

  it('is killed by Stop, without losing the query that waits behind it', async () => {
    client = new QueryClient(SCRIPT, { ...LIMITS, computeMs: 600_000 });
    await assertServes();
    const endless = run(`${COUNTING} SELECT count(*) FROM c`, AbortSignal.timeout(200));
    await Promise.all([assert.rejects(endless, { name: 'TimeoutError' }), assertServes()]);
  });
});
