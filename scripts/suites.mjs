import { existsSync, globSync, mkdirSync, readFileSync, rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { build } from '../esbuild.mjs';
import { makeFolder } from '../test/support/files.ts';
import { bundleForHost } from './extension-host.mjs';
import { ROOT, TEST_OUTPUT } from './paths.mjs';
import { run } from './programs.mjs';

const MOCHA_OPTIONS = JSON.parse(readFileSync(join(ROOT, '.mocharc.json'), 'utf8'));

/** One test may start a window, reload it and wait for an index, or wait for a real model. */
const PATIENT_OPTIONS = { timeout: 180_000, slow: 10_000 };

/** A suite's files, or those whose path holds one of `names`. A suite with no file is an error, never a pass. */
export function filesOf(suite, names) {
  const paths = globSync('**/*.test.ts', { cwd: join(ROOT, 'test', suite) }).map((path) => path.replaceAll('\\', '/'));
  const chosen = paths.filter(
    (path) => names.length === 0 || names.some((name) => `test/${suite}/${path}`.includes(name)),
  );
  if (chosen.length === 0) throw new Error(`No test file in test/${suite} matches ${names.join(', ') || '*.test.ts'}.`);
  return chosen.sort().map((path) => join(ROOT, 'test', suite, path));
}

/** Runs mocha in a process of its own, and returns its counts. */
export function runInNode(files, { grep, patient }) {
  return countsOf((countsFile) => {
    const options = { ...MOCHA_OPTIONS, ...(patient && PATIENT_OPTIONS), files, grep, countsFile };
    const folder = makeFolder({ 'options.json': JSON.stringify(options) });
    run(process.execPath, ['scripts/run-mocha.mjs', join(folder, 'options.json')], { cwd: ROOT });
  });
}

/** Gives each file a window, a profile and a workspace of its own, so that none depends on another. */
export async function runInHost(files, { grep, runModule }) {
  await build();
  const output = join(TEST_OUTPUT, 'host');
  rmSync(output, { recursive: true, force: true });
  mkdirSync(output, { recursive: true });
  // Small extensions that stand for other people's, such as one that provides a model.
  const neighbours = globSync('test/host/extensions/*', { cwd: ROOT }).map((path) => join(ROOT, path));
  const counts = [];
  for (const file of files) {
    const tests = join(output, `${basename(file, '.ts')}.cjs`);
    const module = join(output, 'run.cjs');
    const runFile = async (countsFile) => {
      const options = { ...MOCHA_OPTIONS, ...PATIENT_OPTIONS, files: [tests], grep, countsFile };
      await bundleForHost({ entryPoints: [file], outfile: tests });
      await bundleForHost({
        entryPoints: ['test/support/host-runner.ts'],
        outfile: module,
        define: { MOCHA_OPTIONS: JSON.stringify(options) },
      });
      await runModule({ module, folder: makeFolder(), neighbours });
    };
    counts.push(await countsOf(runFile));
  }
  return sum(counts);
}

/** A run that fails without a failed test, as when a file does not load, counts as one failure. */
async function countsOf(runTests) {
  const countsFile = join(makeFolder(), 'counts.json');
  let failure;
  try {
    await runTests(countsFile);
  } catch (error) {
    failure = error;
  }
  const counts = existsSync(countsFile) ? JSON.parse(readFileSync(countsFile, 'utf8')) : undefined;
  if (counts && (!failure || counts.failed > 0)) return counts;
  console.error(failure?.message ?? 'The tests ended before mocha did.');
  return sum([counts ?? {}, { failed: 1 }]);
}

export function sum(counts) {
  const total = (key) => counts.reduce((subtotal, one) => subtotal + (one[key] ?? 0), 0);
  return { passed: total('passed'), failed: total('failed'), skipped: counts.flatMap(({ skipped = [] }) => skipped) };
}
