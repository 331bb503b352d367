/** The grep tool against ripgrep on the same files, and its memory on a file that is too large to hold. */
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import { startChat } from '../support/chat.ts';
import { callTool } from '../support/tool-calls.ts';
import { debianPackage, realSource } from './corpora.ts';
import { heading, median, report } from './report.ts';

const RUNS = 15;
const LARGE_MB = 500;
const PATTERNS = [
  { pattern: 'ReadRune' },
  { pattern: 'type: ignore' },
  { pattern: 'return' },
  { pattern: 'func \\w+Handler\\(', regex: true },
  { pattern: '(?i)deadline exceeded', regex: true },
  { pattern: 'TODO|FIXME', regex: true },
  // It holds no fixed text to look for first, so RE2 reads every line.
  { pattern: '\\d{4}[-/]\\d\\d[-/]\\d\\d', regex: true },
];

const totalOf = (text) => Number(/([\d,]+) lines?\.[^\n]*\n<\/gw-source>$/.exec(text)[1].replaceAll(',', ''));

async function timed(work) {
  const [start, cpu] = [performance.now(), process.cpuUsage()];
  const value = await work();
  const { user, system } = process.cpuUsage(cpu);
  return { value, milliseconds: performance.now() - start, cpu: (user + system) / 1000 };
}

/** A shell keeps the time, as starting any program from a process as large as this one would count against it. */
function timedProgram(words, cwd) {
  const script = 'TIMEFORMAT=%R; time "$@" </dev/null';
  const options = { cwd, encoding: 'utf8', maxBuffer: 2 ** 28 };
  const { stdout, stderr } = spawnSync('bash', ['-c', script, 'bash', ...words], options);
  return { value: stdout, milliseconds: Number(stderr.replace(',', '.')) * 1000 };
}

async function measureMemory() {
  heading(`grep in one log of ${LARGE_MB} MB`);
  const rig = await startChat();
  const lines = Array.from({ length: 20_000 }, (_, at) => `12:00:01 INFO request ${at} served in ${at % 97} ms`);
  const block = Buffer.from(`${lines.join('\n')}\n12:00:02 ERROR disk full\n`);
  const blocks = Math.ceil((LARGE_MB * 1e6) / block.length);
  for (let at = 0; at < blocks; at++) appendFileSync(rig.file('server.log'), block);
  const { value, milliseconds } = await timed(() => callTool(rig, 'grep', { pattern: 'ERROR' }));
  report('matches found, of those written', totalOf(value) / blocks, { atLeast: 1 });
  report('time', milliseconds / 1000, { unit: 's' });
  report('peak memory of the whole process', process.resourceUsage().maxRSS / 1000, { unit: 'MB', atMost: 500 });
  await rig.close();
}

async function measureSpeed() {
  const [folder, ripgrep] = [realSource(), join(debianPackage('ripgrep'), 'usr/bin/rg')];
  const rig = await startChat({}, { folder });
  heading(`grep in 30 MB, warm, as a multiple of ripgrep's time: medians of ${RUNS} runs, taken in turns`);
  const cold = await timed(() => callTool(rig, 'grep', PATTERNS[0]));
  for (const given of PATTERNS) {
    const words = ['--no-config', '--line-number', ...(given.regex ? [] : ['-F']), '-e', given.pattern, '.'];
    const runs = [];
    for (let run = 0; run < RUNS; run++)
      runs.push([await timed(() => callTool(rig, 'grep', given)), timedProgram([ripgrep, ...words], folder)]);
    const [ours, peer] = [0, 1].map((side) => median(runs.map((pair) => pair[side].milliseconds)));
    const [found, expected] = [totalOf(runs[0][0].value), runs[0][1].value.split('\n').length - 1];
    assert.equal(found, expected, given.pattern);
    const cpu = median(runs.map(([own]) => own.cpu));
    const note = `${found} lines; ${Math.round(ours)} ms (CPU ${Math.round(cpu)}), ripgrep ${Math.round(peer)} ms`;
    report(given.pattern, ours / peer, { unit: '×', atMost: 3, note });
  }
  report('the first call, which reads and masks every file', cold.milliseconds / 1000, { unit: 's' });
  await rig.close();
}

// Memory first, as the peak of a process never falls.
await measureMemory();
await measureSpeed();
