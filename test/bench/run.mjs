/** Runs each benchmark in a process of its own, one after another: `npm run bench -- [name ...]`. */
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { availableParallelism, cpus, totalmem } from 'node:os';
import { join } from 'node:path';
import { ROOT } from '../../scripts/paths.mjs';
import { MISSED } from './report.ts';

const SUFFIX = '.bench.ts';

const known = readdirSync(import.meta.dirname)
  .filter((file) => file.endsWith(SUFFIX))
  .map((file) => file.slice(0, -SUFFIX.length))
  .sort();
const asked = process.argv.slice(2);
const unknown = asked.filter((part) => !known.some((name) => name.includes(part)));
if (unknown.length > 0) {
  console.error(`No benchmark is named ${unknown.join(' or ')}. There are: ${known.join(', ')}.`);
  process.exit(2);
}

function measure(name) {
  console.log(`\n== ${name} ==`);
  const parameters = ['--expose-gc', join(import.meta.dirname, name + SUFFIX)];
  const { status, signal } = spawnSync(process.execPath, parameters, { cwd: ROOT, stdio: 'inherit' });
  if (status !== 0) process.exitCode = 1;
  if (status === 0) return 'no target missed';
  return status === MISSED ? 'MISSED a target' : `FAILED (${signal ?? `exit code ${status}`})`;
}

const machine = `${availableParallelism()} × ${cpus()[0]?.model}, ${Math.round(totalmem() / 2 ** 30)} GiB`;
console.log(`${machine}, ${process.platform}, Node ${process.versions.node}`);
const chosen = known.filter((name) => asked.length === 0 || asked.some((part) => name.includes(part)));
const outcomes = chosen.map((name) => `${name.padEnd(20)} ${measure(name)}`);
console.log(`\n${outcomes.join('\n')}`);
