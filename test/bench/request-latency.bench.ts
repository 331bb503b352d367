/** The time from asking to the model server holding the whole request, on a warm workspace of real source. */
import { startChat, stopPromptWorker } from '../support/chat.ts';
import { realSource, realSourceTimesTen } from './corpora.ts';
import { heading, median, report } from './report.ts';

const SUBJECTS = [
  ...['a TLS handshake', 'a JSON string with escapes', 'a time zone', 'a discriminated union', 'a zip archive'],
  ...['an HTTP redirect', 'a regular expression', 'a temporary file', 'a big integer', 'a logging handler'],
];
const QUESTIONS = SUBJECTS.flatMap((subject) => [
  `Where is ${subject} parsed?`,
  `What happens when ${subject} is invalid, and which error is returned?`,
  `How is ${subject} closed or cleaned up?`,
]);
const WARM_UP = 3;

async function medianLatency(folder: string): Promise<number> {
  const rig = await startChat({}, { folder });
  let arrived = 0;
  rig.server.respond(() => {
    arrived = performance.now();
    return { text: 'There.' };
  });
  const samples: number[] = [];
  for (const question of QUESTIONS) {
    const asked = performance.now();
    const { status, sources } = await rig.ask(question);
    if (status !== 'success' || sources.length === 0) throw new Error(`"${question}" sent no passages.`);
    samples.push(arrived - asked);
  }
  await rig.close();
  return median(samples.slice(WARM_UP));
}

heading('From question to request, median');
const base = await medianLatency(realSource());
report('30 MB of source', base, { unit: 'ms', atMost: 100 });
const tenfold = await medianLatency(realSourceTimesTen());
report('ten times the files', tenfold / base, { unit: '×', atMost: 2, note: `${tenfold.toFixed(1)} ms` });
await stopPromptWorker();
