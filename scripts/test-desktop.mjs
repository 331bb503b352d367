/** Runs the host suite in desktop VS Code: `npm run test:desktop -- [part of a file's path ...]`. */
import { runOnDesktop } from './extension-host.mjs';
import { runSteps } from './steps.mjs';
import { filesOf, runInHost } from './suites.mjs';

await runSteps({ host: () => runInHost(filesOf('host', process.argv.slice(2)), { runModule: runOnDesktop }) });
