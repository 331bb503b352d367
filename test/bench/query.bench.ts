/** SQL on data files, beside Python's sqlite3 on the same files. Memory is read from /proc, so it needs Linux. */
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { subscribe } from 'node:diagnostics_channel';
import { appendFileSync, readFileSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { QueryClient } from '../../src/retrieval/query/query-client.ts';
import { freshCommand } from '../support/cli.ts';
import { makeFolder } from '../support/files.ts';
import { heading, median, report } from './report.ts';

const MB = 1e6;
const REPEATS = 7;
const SCRIPT = join(freshCommand(), '../../workers/query.cjs');
const sqlOn = (table) =>
  `SELECT suite, count(*), sum(status = 'pass'), max(seconds) FROM ${table} GROUP BY 1 ORDER BY 1`;

/** It is told the columns and their types, and masks nothing. It prints the rows and the times of repeated queries. */
const PYTHON = `
import csv, json, sqlite3, sys, time
path, sql, repeats = sys.argv[1:]
db = sqlite3.connect(':memory:')
db.execute('CREATE TABLE t (id INTEGER, suite TEXT, name TEXT, status TEXT, seconds REAL, day TEXT, note TEXT)')
with open(path, newline='') as file:
    if path.endswith('.csv'):
        rows = csv.reader(file)
        next(rows)
    else:
        rows = (tuple(row.values()) for row in (map(json.loads, file) if path.endswith('l') else json.load(file)))
    db.executemany('INSERT INTO t VALUES (?,?,?,?,?,?,?)', rows)
result, times = db.execute(sql).fetchall(), []
for _ in range(int(repeats)):
    start = time.perf_counter()
    db.execute(sql).fetchall()
    times.append((time.perf_counter() - start) * 1000)
print(json.dumps([result, times]))`;

const recordOf = (id) => ({
  id,
  suite: `suite ${(id * 31) % 40}`,
  name: `case ${(id * 7919) % 100_003} of the nightly run`,
  status: (id * 7) % 11 < 9 ? 'pass' : 'fail',
  seconds: ((id * 104_729) % 90_000) / 100,
  day: `2026-0${(id % 9) + 1}-1${id % 10}`,
  note: id % 5 ? 'ran on the shared runner' : 'retried once, then ran alone',
});

const FORMATS = {
  csv: {
    start: Object.keys(recordOf(0)).join(),
    lineOf: (id) =>
      `\n${Object.values(recordOf(id))
        .join()
        .replace(/retried.*/, '"$&"')}`,
    end: '\n',
  },
  jsonl: { start: '', lineOf: (id) => `${JSON.stringify(recordOf(id))}\n`, end: '' },
  json: { start: '[', lineOf: (id) => `${id ? ',' : ''}\n${JSON.stringify(recordOf(id))}`, end: ']' },
};

const folder = makeFolder();
let child;
subscribe('child_process', (message) => (child = message.process));
const peakMb = () => (Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${child.pid}/status`, 'utf8'))[1]) * 1024) / MB;

async function write(format, megabytes) {
  const { start, lineOf, end } = FORMATS[format];
  const file = join(folder, `runs.${format}`);
  appendFileSync(file, start);
  let rows = 0;
  while (statSync(file).size < megabytes * MB)
    appendFileSync(file, Array.from({ length: 1000 }, () => lineOf(rows++)).join(''));
  appendFileSync(file, end);
  // A file that was only just written is hashed again by every query.
  await sleep(2100);
  return { file, rows };
}

function run(client, sql, tables = []) {
  const request = { type: 'query', sql, tables, page: { rows: 1000, characters: MB } };
  return client.run({ request, settings: { roots: [{ name: 'data', folder, exclude: [] }] }, unsaved: new Map() });
}

const query = (client, file) => run(client, sqlOn('"runs.x"'), [{ name: 'runs.x', file, part: '', isChosen: false }]);
const python = (file, repeats) => JSON.parse(execFileSync('python3', ['-c', PYTHON, file, sqlOn('t'), `${repeats}`]));

async function timed(work) {
  const start = performance.now();
  return { value: await work(), ms: performance.now() - start };
}

const idle = new QueryClient(SCRIPT);
await run(idle, 'SELECT 1');
await sleep(500);
const idleMb = peakMb();
idle.dispose();
heading('The query process');
report('memory with no table', idleMb, { unit: 'MB' });

for (const megabytes of [5, 50]) {
  for (const format of Object.keys(FORMATS)) {
    heading(`${megabytes} MB of ${format.toUpperCase()}`);
    const { file } = await write(format, megabytes);
    const client = new QueryClient(SCRIPT);
    const [first, peer] = [await timed(() => query(client, file)), await timed(() => python(file, 0))];
    assert.deepEqual(first.value.rows, peer.value[0]);
    const repeats = [];
    while (repeats.length < REPEATS) repeats.push((await timed(() => query(client, file))).ms);
    const [again, bare] = [median(repeats), median(python(file, REPEATS)[1])];
    const against = (ours, theirs) => `${Math.round(ours)} ms, against ${Math.round(theirs)} ms`;
    report('first query, start included, over Python', first.ms / peer.ms, {
      atMost: 3,
      note: against(first.ms, peer.ms),
    });
    report('repeated query, over the bare query', again / bare, { atMost: 2, note: against(again, bare) });
    report('peak memory, over the file', peakMb() / megabytes, { atMost: 6, note: `${Math.round(peakMb())} MB` });
    report('the same, less the memory with no table', (peakMb() - idleMb) / megabytes);
    client.dispose();
    rmSync(file);
  }
}

for (const format of ['csv', 'jsonl']) {
  heading(`500 MB of ${format.toUpperCase()}`);
  const { file, rows } = await write(format, 500);
  const client = new QueryClient(SCRIPT);
  const { value, ms } = await timed(() => query(client, file));
  assert.equal(
    value.rows.reduce((sum, [, count]) => sum + count, 0),
    rows,
  );
  report('first query', ms / 1000, { unit: 's' });
  report('peak memory', peakMb(), { unit: 'MB', atMost: 500 });
  client.dispose();
  rmSync(file);
}
