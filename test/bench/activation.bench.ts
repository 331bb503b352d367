import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { bundleForHost, runInBrowser } from '../../scripts/extension-host.mjs';
import { TEST_OUTPUT } from '../../scripts/paths.mjs';
import { freshVsix } from '../../scripts/vsix.mjs';
import { makeFolder } from '../support/files.ts';
import { heading, median, report } from './report.ts';

const WINDOWS = 5;

const vsix = freshVsix();
const module = join(TEST_OUTPUT, 'bench/activation.cjs');
await bundleForHost({ entryPoints: [join(import.meta.dirname, 'activation-in-host.ts')], outfile: module });
const empty = makeFolder({
  'package.json': JSON.stringify({
    publisher: 'baseline',
    name: 'empty',
    version: '1.0.0',
    engines: { vscode: '^1.105.0' },
    main: './extension.cjs',
    activationEvents: [],
  }),
  'extension.cjs': 'exports.activate = () => {};',
});

const samples = [];
while (samples.length < WINDOWS) {
  const folder = makeFolder();
  await runInBrowser({ module, folder, neighbours: [empty] });
  samples.push(JSON.parse(readFileSync(join(folder, 'sample.json'), 'utf8')));
}

const medianOf = (extension, figure) => median(samples.map((sample) => sample[extension][figure]));
const baseline = (figure) => `an empty extension: ${medianOf('empty', figure).toFixed(1)} ms`;

heading(`Activation in a new extension host, median of ${WINDOWS} windows`);
report('loading the code and activating', medianOf('groundwork', 'elapsed'), {
  unit: 'ms',
  atMost: 50,
  note: baseline('elapsed'),
});
report("of which the host's thread was busy", medianOf('groundwork', 'busy'), { unit: 'ms', note: baseline('busy') });
report('code loaded', samples[0].loadedBytes / 1000, { unit: 'kB' });

heading('The package');
report('groundwork.vsix', statSync(vsix).size / 1_000_000, { unit: 'MB', atMost: 15 });
