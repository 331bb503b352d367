/** The module that the editor loads to run host tests, in the browser build and on the desktop alike. */
import { runMocha } from '../../scripts/run-mocha.mjs';

/** Written in when this file is bundled. */
declare const MOCHA_OPTIONS: Parameters<typeof runMocha>[0];

export async function run(): Promise<void> {
  const failures = await runMocha(MOCHA_OPTIONS);
  if (failures > 0) throw new Error(`${failures} failed.`);
}
