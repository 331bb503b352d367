/** The time and memory of indexing and searching 30 MB of source. The method is in docs/benchmarks/search.md. */
import { execFileSync } from 'node:child_process';
import { appendFileSync, cpSync } from 'node:fs';
import { join } from 'node:path';
import { makeFolder } from '../support/files.ts';
import { realSource, realSourceTimesTen } from './corpora.ts';
import { heading, median, report } from './report.ts';
import { bundleWorker, indexWithGroundwork, installPeers, pathsIn, startGroundwork } from './search/engines.ts';
import type { Measures } from './search/measure.ts';
import { QUERIES } from './search/queries.ts';

const ROUNDS = 3;
/** LangChain's retriever has no index, and reads every chunk for every query. */
const LANGCHAIN_QUERIES = 3;

const source = realSource();
const worker = await bundleWorker(makeFolder());
installPeers();

function measure(engine: string, folder: string, queries: number, cacheFolder = makeFolder()): Measures {
  const parameters = [
    '--expose-gc',
    join(import.meta.dirname, 'search/measure.ts'),
    engine,
    folder,
    String(queries),
    worker,
    cacheFolder,
  ];
  return JSON.parse(execFileSync(process.execPath, parameters, { encoding: 'utf8' }));
}

function medians(runs: Measures[]): Measures {
  return Object.fromEntries(Object.keys(runs[0]).map((key) => [key, median(runs.map((run) => run[key]))]));
}

// The engines take turns, so that a busy moment on the machine does not fall on one of them alone.
const rounds = Array.from({ length: ROUNDS }, () => {
  const cacheFolder = makeFolder();
  return {
    Groundwork: measure('Groundwork', source, QUERIES.length, cacheFolder),
    reopened: measure('Groundwork', source, 0, cacheFolder),
    MiniSearch: measure('MiniSearch', source, QUERIES.length),
    Orama: measure('Orama', source, QUERIES.length),
  };
});
const [own, reopened, MiniSearch, Orama] = Object.keys(rounds[0]).map((key) =>
  medians(rounds.map((round) => round[key])),
);
const LangChain = measure('LangChain', source, LANGCHAIN_QUERIES);

const peersAt = (key: keyof Measures) =>
  Object.entries({ MiniSearch, Orama, LangChain })
    .map(([name, peer]) => `${name} ${Number(peer[key].toPrecision(3))}`)
    .join(', ');
const bestPeer = (key: keyof Measures) => Math.min(MiniSearch[key], Orama[key]);

heading(`Cold index of ${pathsIn(source).length.toLocaleString('en-US')} files, median of ${ROUNDS} runs`);
report('time', own.indexMs, { unit: 'ms', note: peersAt('indexMs') });
report('processor time', own.indexCpuMs, { unit: 'ms', note: peersAt('indexCpuMs') });
report('times faster than MiniSearch and Orama', bestPeer('indexMs') / own.indexMs, { atLeast: 3 });
report('peak memory', own.megabytes, { unit: 'MB', note: peersAt('megabytes') });
report('share of their memory', own.megabytes / bestPeer('megabytes'), { atMost: 1 / 3 });
report('longest stall of the calling thread', own.stallMs, { unit: 'ms', atMost: 50 });

heading(`Median of ${QUERIES.length} queries, with the current, masked text of ten hits`);
for (const [key, name] of [
  ['firstQueryMs', 'asked for the first time'],
  ['queryMs', 'asked again'],
] as const) {
  report(name, own[key], { unit: 'ms', atMost: Math.min(bestPeer(key), LangChain[key]), note: peersAt(key) });
}

heading('An unchanged workspace, and an edit');
report('reopening', reopened.indexMs, { unit: 'ms' });
report('share of the cold time', reopened.indexMs / own.indexMs, { atMost: 0.1 });
const copy = makeFolder();
cpSync(source, copy, { recursive: true });
const logged: string[] = [];
const corpus = startGroundwork(worker, makeFolder(), (message) => logged.push(message));
await indexWithGroundwork(corpus, copy);
const edited = join(copy, 'go/net/http/client.go');
appendFileSync(edited, '// An edit.\n');
logged.length = 0;
const editedAt = performance.now();
await corpus.notifyChanged([edited]);
await corpus.whenIndexed();
report('indexing an edit', performance.now() - editedAt, { unit: 'ms' });
report('files that it reads', Number(/^Indexed (\d+) file/.exec(logged.join())?.[1]), { atLeast: 1, atMost: 1 });
const checkedAt = performance.now();
await corpus.whenIndexed();
report('checking the disk before a question', performance.now() - checkedAt, { unit: 'ms', atMost: 50 });
await corpus.dispose();

heading('Ten times the text');
const large = measure('Groundwork', realSourceTimesTen(), QUERIES.length);
report('time', large.indexMs, { unit: 'ms' });
report('times the time of one', large.indexMs / own.indexMs, { atMost: 12 });
report('peak memory', large.megabytes, { unit: 'MB', atMost: 400 });
report('longest stall of the calling thread', large.stallMs, { unit: 'ms', atMost: 50 });
report('query, median', large.firstQueryMs, { unit: 'ms' });
