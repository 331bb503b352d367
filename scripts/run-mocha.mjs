import { readFileSync, writeFileSync } from 'node:fs';
import Mocha from 'mocha';

/** Runs mocha in this process, and writes its counts and the names of skipped tests to `countsFile`. Resolves to the number of failures. */
export async function runMocha({ files, countsFile, ...options }) {
  // Inside an extension host, this file has a console of its own.
  Mocha.reporters.Base.consoleLog = console.log;
  const mocha = new Mocha({ forbidOnly: true, ...options });
  for (const file of files) mocha.addFile(file);
  await mocha.loadFilesAsync();
  const { promise, resolve } = Promise.withResolvers();
  const skipped = [];
  const { stats } = mocha.run(resolve).on('pending', (test) => skipped.push(test.fullTitle()));
  await promise;
  writeFileSync(countsFile, JSON.stringify({ passed: stats.passes, failed: stats.failures, skipped }));
  return stats.failures;
}

// Exits outright, so that a handle that some test left open cannot hang the run.
if (import.meta.main) {
  const options = JSON.parse(readFileSync(process.argv[2], 'utf8'));
  runMocha(options).then((failures) => process.exit(failures > 0 ? 1 : 0));
}
