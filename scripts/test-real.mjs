/**
 * Runs the product against real model servers and client libraries, which each suite installs at first use:
 *
 *   npm run test:real -- [part of a file's path ...] [--grep part of a test's name]
 */
import { parseArgs } from 'node:util';
import { runSteps } from './steps.mjs';
import { filesOf, runInNode } from './suites.mjs';

const { values, positionals } = parseArgs({ options: { grep: { type: 'string' } }, allowPositionals: true });

await runSteps(
  { real: () => runInNode(filesOf('real', positionals), { grep: values.grep, patient: true }) },
  { maySkipAll: true },
);
