/** What one search costs a script, from the start of the process to its end. The method is in docs/command-line.md. */
import { execFileSync } from 'node:child_process';
import { cliOn } from '../support/cli.ts';
import { realSource } from './corpora.ts';
import { heading, median, report } from './report.ts';
import { QUERIES } from './search/queries.ts';

const ROUNDS = 11;

const { command, folder, environment } = cliOn({}, { folder: realSource() });

function timeOf(...words: string[]): number {
  const startedAt = performance.now();
  const output = execFileSync(process.execPath, words, { cwd: folder, env: environment, stdio: 'pipe' });
  if (words[0] === command && output.length === 0) throw new Error(`"${words.at(-1)}" found nothing.`);
  return performance.now() - startedAt;
}

const cold = timeOf(command, 'search', 'http client');
const rounds = QUERIES.slice(0, ROUNDS).map((query) => [timeOf('-e', '0'), timeOf(command, 'search', '--', query)]);
const [bare, search] = [0, 1].map((column) => median(rounds.map((round) => round[column])));

heading(`groundwork search on 30 MB of source, median of ${ROUNDS} queries`);
report('the first, which builds the index', cold, { unit: 'ms' });
report('later ones', search, { unit: 'ms', note: `node -e 0: ${bare.toFixed(0)} ms` });
report('more than node -e 0', search - bare, { unit: 'ms', atMost: 500 });
