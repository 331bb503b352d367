import { sum } from './suites.mjs';

const describe = ({ passed, failed, skipped }) =>
  `${passed} passed, ${failed} failed${skipped.length > 0 ? `, ${skipped.length} skipped` : ''}`;

/**
 * Runs every step, whatever fails, and exits with the totals. A suite returns its counts; a check returns nothing.
 * A suite that runs no test fails, unless `maySkipAll` is set and its tests were skipped.
 */
export async function runSteps(steps, { maySkipAll = false } = {}) {
  const results = [];
  for (const [name, step] of Object.entries(steps)) {
    console.log(`\n== ${name} ==`);
    const start = performance.now();
    const counts = await outcomeOf(step, maySkipAll);
    results.push({ name, counts, seconds: Math.round((performance.now() - start) / 1000) });
  }
  console.log();
  for (const { name, counts, seconds } of results) {
    console.log(`${name.padEnd(6)} ${counts ? describe(counts) : 'clean'} (${seconds} s)`);
  }
  const total = sum(results.map(({ counts }) => counts ?? {}));
  for (const title of total.skipped) console.log(`skipped: ${title}`);
  console.log(`\n${describe(total)}`);
  process.exitCode = total.failed > 0 ? 1 : 0;
}

async function outcomeOf(step, maySkipAll) {
  try {
    const counts = await step();
    const excused = maySkipAll && counts.skipped.length > 0;
    if (counts && counts.passed + counts.failed === 0 && !excused) throw new Error('The suite ran no test.');
    return counts;
  } catch (error) {
    console.error(error.message);
    return sum([{ failed: 1 }]);
  }
}
