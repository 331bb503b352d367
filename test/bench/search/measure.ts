/**
 * Indexes one folder with one engine and prints the figures as JSON. It runs as a process of its own, so that no engine
 * inherits another's heap: `node --expose-gc measure.ts ENGINE FOLDER QUERY_COUNT [WORKER CACHE_FOLDER]`.
 */
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { median } from '../report.ts';
import { indexWithGroundwork, LIMIT, PEERS, type Search, startGroundwork } from './engines.ts';
import { QUERIES } from './queries.ts';

export interface Measures {
  readonly indexMs: number;
  /** Of all threads. On a busy machine it is steadier than the time that passed. */
  readonly indexCpuMs: number;
  /** The most resident memory that the process had while indexing, less what it had before the engine started. */
  readonly megabytes: number;
  readonly stallMs: number;
  /** Medians: when each query is asked for the first time, and when it is asked again. */
  readonly firstQueryMs: number;
  readonly queryMs: number;
}

const [engine = '', folder = '', queryCount, script = '', cacheFolder = ''] = process.argv.slice(2);
const cpuMs = () => (process.cpuUsage().user + process.cpuUsage().system) / 1000;

const peer = PEERS[engine]?.();
const corpus = peer ? undefined : startGroundwork(script, cacheFolder);
globalThis.gc?.();
const memoryBefore = process.memoryUsage.rss();
// Loading code is timed for no engine. The worker's memory does count.
await corpus?.mask('');

const delays = monitorEventLoopDelay({ resolution: 5 });
delays.enable();
const [startedAt, cpuBefore] = [performance.now(), cpuMs()];
// The clock stops when the first search can be made. Parsing comes after that, and has a benchmark of its own.
const search: Search = await (corpus ? indexWithGroundwork(corpus, folder, 'whenIndexed') : peer(folder));
const [indexMs, indexCpuMs] = [performance.now() - startedAt, cpuMs() - cpuBefore];
const megabytes = (process.resourceUsage().maxRSS * 1024 - memoryBefore) / 1e6;
delays.disable();

async function medianQueryMs(): Promise<number> {
  const times: number[] = [];
  for (const query of QUERIES.slice(0, Number(queryCount))) {
    const start = performance.now();
    await search({ query }, LIMIT);
    times.push(performance.now() - start);
  }
  return median(times);
}

const [firstQueryMs, queryMs] = [await medianQueryMs(), await medianQueryMs()];
await corpus?.dispose();
console.log(JSON.stringify({ indexMs, indexCpuMs, megabytes, stallMs: delays.max / 1e6, firstQueryMs, queryMs }));
