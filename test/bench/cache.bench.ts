/** Replays conversations over a real repository, and bills their requests against a simulated prefix cache. */
import { cpSync, globSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { startChat } from '../support/chat.ts';
import { makeFolder } from '../support/files.ts';
import { asSent, billWithPrefixCache, floorBill, passagesFirst } from './billing.ts';
import { npmPackage } from './corpora.ts';
import { heading, median, report } from './report.ts';

const REPOSITORY = join(npmPackage('axios@1.15.0'), 'lib');
const PINS = [
  'adapters/fetch.js',
  'core/Axios.js',
  'core/AxiosHeaders.js',
  'core/mergeConfig.js',
  'defaults/index.js',
  'helpers/toFormData.js',
];
const EDITED_PIN = 'core/AxiosHeaders.js';

/** Each turn asks about another file that is not pinned. */
const SUBJECTS = globSync('**/*.js', { cwd: REPOSITORY })
  .sort()
  .filter((path) => !PINS.includes(path.replaceAll('\\', '/')))
  .map((path) => basename(path, '.js'));

/** About 170 tokens that cite the first and third passages found for the turn. */
function answerTo({ body }, turn: number): string {
  const found = [...body.messages.at(-1).content.matchAll(/<gw-source path="(.*?)" form="excerpt" lines="(.*?)"/g)];
  const sentences = Array.from(
    { length: 9 },
    (_, step) => `In case ${turn}, step ${step} reads the options and hands them on.`,
  );
  return [
    ...sentences,
    ...found
      .filter((_, rank) => rank === 0 || rank === 2)
      .map(([, path, lines]) => `It is defined here [${path}:${lines}].`),
  ].join(' ');
}

async function replay(turns: number, editBefore: readonly number[], theme: string) {
  const folder = makeFolder();
  cpSync(REPOSITORY, folder, { recursive: true });
  const rig = await startChat({}, { folder });
  for (const path of PINS) rig.pin(path);
  rig.server.respond((request) => ({ text: answerTo(request, rig.posts().length) }));

  const done = [];
  for (let turn = 0; turn < turns; turn++) {
    if (editBefore.includes(turn)) {
      const lines = readFileSync(rig.file(EDITED_PIN), 'utf8').split('\n');
      await rig.write({ [EDITED_PIN]: lines.with(100, `// edit ${turn}`).join('\n') });
    }
    done.push(await rig.ask(`How does ${SUBJECTS[turn]} work${theme}?`));
  }
  const bodies = rig.posts().map(({ body }) => body);
  await rig.close();
  if (done.some(({ status }) => status !== 'success')) throw new Error('A turn of the replay failed.');

  const { bill, reads } = billWithPrefixCache(bodies.map(asSent));
  return {
    pinned: done[0].meter.parts.pins,
    bill,
    passagesFirst: billWithPrefixCache(bodies.map((body) => passagesFirst(body, PINS))).bill,
    floor: floorBill(bodies.map(asSent)),
    forecastError: median(done.slice(1).map(({ forecast }, index) => Math.abs(forecast.tokens / reads[index + 1] - 1))),
  };
}

const RUNS = [
  { title: 'Ten turns, no edits', turns: 10, edits: [], ofPassagesFirst: 45, ofFloor: 1.25 },
  { title: 'Ten turns, one pin edited four times', turns: 10, edits: [2, 4, 6, 8], ofPassagesFirst: 65 },
  // Shared words find the same passages again. Those that no answer cited are paid again, but count once in the floor.
  {
    title: 'Ten turns on one theme, no edits',
    turns: 10,
    edits: [],
    theme: ', and what does it do with the request config',
    ofPassagesFirst: 45,
    ofFloor: 1.25,
  },
  { title: 'Fifty turns, no edits', turns: 50, edits: [] },
  { title: 'Fifty turns, one pin edited four times', turns: 50, edits: [10, 20, 30, 40] },
];

for (const { title, turns, edits, theme = '', ofPassagesFirst, ofFloor } of RUNS) {
  const { pinned, bill, passagesFirst: naive, floor, forecastError } = await replay(turns, edits, theme);
  heading(`${title} (${pinned.toLocaleString('en-US')} tokens pinned)`);
  report('billed', bill, { unit: 'tokens' });
  report('share of the passages-first bill', (100 * bill) / naive, {
    unit: '%',
    atMost: ofPassagesFirst,
    note: `${Math.round(naive)} tokens`,
  });
  report('against the floor', bill / floor, { unit: '×', atMost: ofFloor, note: `${Math.round(floor)} tokens` });
  report('error of the cache forecast, median', 100 * forecastError, { unit: '%' });
}
