/** How many secrets masking finds, and how much else. The method is in docs/benchmarks/masking.md. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { findSecrets, maskSecrets } from '../../src/workspace/secrets/mask.ts';
import { EVERYDAY_SPELLINGS } from '../unit/workspace/secrets/everyday-spellings.ts';
import { LATER_SPELLINGS } from '../unit/workspace/secrets/later-spellings.ts';
import { missed, SPELLINGS } from '../unit/workspace/secrets/spellings.ts';
import { UNSEEN_SPELLINGS } from '../unit/workspace/secrets/unseen-spellings.ts';
import { realSource } from './corpora.ts';
import { heading, report } from './report.ts';
import { pathsIn } from './search/engines.ts';

const SEEDS = 100;

heading(`Spellings that are masked exactly, with each of ${SEEDS} seeds`);
for (const [name, table, atLeast] of [
  ['that the rules were written to', SPELLINGS, 0.95],
  ['unusual, written afterwards', LATER_SPELLINGS, 0.9],
  ['everyday, written afterwards', EVERYDAY_SPELLINGS, 0.9],
  ['that the rules have not learned', UNSEEN_SPELLINGS, undefined],
] as const) {
  const misses = missed(table, SEEDS);
  report(name, 1 - misses.length / table.length, {
    atLeast,
    note: `${table.length - misses.length} of ${table.length}`,
  });
  for (const [path, text] of misses) console.log(`    missed in ${path}: ${JSON.stringify(text)}`);
}

heading('Real source, which holds no live secret');
const folder = realSource();
const files = pathsIn(folder).map((path) => ({ path, text: readFileSync(join(folder, path), 'utf8') }));
const megabytes = files.reduce((sum, { text }) => sum + Buffer.byteLength(text), 0) / 1e6;
const masks = files.reduce((sum, { path, text }) => sum + maskSecrets(text, path).count, 0);
for (const { path, text } of files) {
  for (const [[start, end] = [0, 0]] of findSecrets(text, path)) {
    const lead = text.slice(Math.max(0, start - 40), start).replace(/.*\n/s, '');
    console.log(`    ${path}: ${lead.trimStart()}«${text.slice(start, Math.min(end, start + 40))}»`);
  }
}
report('masks per megabyte', masks / megabytes, { atMost: 3, note: `${masks} in ${megabytes.toFixed(1)} MB` });

function processorTime(work: () => void): number {
  const before = process.cpuUsage();
  work();
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1000;
}

const total = processorTime(() => files.map(({ path, text }) => maskSecrets(text, path)));
report('processor time for a megabyte', total / megabytes, { unit: 'ms' });

heading('Processor time for 1 MB of one piece repeated, over that for a quarter of it');
for (const piece of [
  'key=',
  'password: "',
  'token ',
  'keys: ["key", ',
  '://a:',
  'Bearer ',
  'mysql -p ',
  'eyJa-',
  'login(a, ',
  'echo chpasswd ',
  'aB3',
]) {
  const [small, large] = [250_000, 1_000_000].map((length) =>
    Math.min(
      ...[1, 2, 3].map(() => processorTime(() => maskSecrets(`${piece.repeat(length / piece.length)}@`, 'a.yaml'))),
    ),
  );
  report(JSON.stringify(piece), large / small, { atMost: 8, note: `${Math.round(large)} ms` });
}
