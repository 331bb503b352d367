/** In the real editor: the time from Enter in the message box until the model's server holds the whole request. */
import assert from 'node:assert/strict';
import { chatPage } from '../support/chat-page.ts';
import { launchEditor } from '../support/editor.ts';
import { startModelServer } from '../support/model-server.ts';
import { until } from '../support/until.ts';
import { realSource, realSourceTimesTen } from './corpora.ts';
import { heading, median, percentile, report } from './report.ts';

const SUBJECTS = [
  ...['a TLS handshake', 'a JSON string with escapes', 'a time zone', 'a discriminated union', 'a zip archive'],
  ...['an HTTP redirect', 'a regular expression', 'a temporary file', 'a big integer', 'a logging handler'],
  ...['a DNS reply', 'a cookie', 'a PNG image', 'a command-line flag', 'an email address'],
  ...['a CSV record', 'a certificate chain', 'an XML element', 'a template action', 'a multipart form'],
];
const questionsOn = (subject: string) => [
  `Where is ${subject} parsed?`,
  `What happens when ${subject} is invalid, and which error is returned?`,
  `How is ${subject} closed or cleaned up?`,
];
/** While the user types, the meter's preview searches, and so reads the files that the turn will want. */
const WAYS = ['pasted and sent at once', 'sent after the meter has caught up'];
const PINNED = 'go/net/http/client.go';
const INDEXING_MS = 600_000;
/** Longer than the meter waits after a key, so that its work does not fall into the next measure. */
const PAUSE_MS = 800;

async function latenciesIn(folder: string, pinned: string): Promise<number[][]> {
  const server = await startModelServer();
  // Waiting on a promise, not polling, leaves the processor to the editor while it is timed.
  const nextRequest = () =>
    new Promise((resolve) =>
      server.respond(({ body }) => {
        resolve({ body, arrivedAt: Date.now() });
        return { text: 'There.' };
      }),
    );
  const settings = { 'groundwork.models': [server.config()], 'groundwork.model': 'test' };
  const editor = await launchEditor({ folder, settings });
  try {
    await editor.openFile(pinned);
    await editor.runCommand('Groundwork: Pin to Groundwork');
    const chat = chatPage(await editor.openChat());
    await chat.meter.getByText('32k').waitFor();
    await until(() => editor.treeRow('Contexts', /tokens · searched/).isVisible(), 'the walk', INDEXING_MS);
    await chat.frame.getByText(/Indexing/).waitFor({ state: 'hidden', timeout: INDEXING_MS });
    await chat.box.evaluate((box) =>
      box.addEventListener('keydown', () => Object.assign(window, { pressedAt: Date.now() }), { capture: true }),
    );

    async function latencyOf(question: string, waitsForMeter: boolean): Promise<number> {
      await editor.page.waitForTimeout(PAUSE_MS);
      await chat.box.fill(question);
      if (waitsForMeter) await editor.page.waitForTimeout(PAUSE_MS);
      const answered = nextRequest();
      await chat.box.press('Enter');
      const { body, arrivedAt } = await answered;
      await chat.lastTurn.getByText(question).waitFor();
      const turn = await chat.ended('success');
      assert.doesNotMatch(await turn.innerText(), /index is partial/);
      assert.match(body.messages.at(-1).content, /form="excerpt"/);
      assert.ok(body.messages[1].content.includes(`path="${pinned}" form="whole"`));
      return arrivedAt - (await chat.box.evaluate(() => window.pressedAt));
    }

    for (const question of questionsOn('a tar header')) await latencyOf(question, false);
    const samples = WAYS.map(() => []);
    for (const [index, subject] of SUBJECTS.entries()) {
      const way = index % WAYS.length;
      for (const question of questionsOn(subject)) samples[way].push(await latencyOf(question, way === 1));
    }
    return samples;
  } finally {
    await editor.close();
    await server.close();
  }
}

const base = await latenciesIn(realSource(), PINNED);
const tenfold = await latenciesIn(realSourceTimesTen(), `copy-0/${PINNED}`);
for (const [way, name] of WAYS.entries()) {
  const [small, large] = [median(base[way]), median(tenfold[way])];
  heading(`From Enter to the request, for a question ${name}: median of ${base[way].length} turns`);
  report('30 MB of source', small, {
    unit: 'ms',
    atMost: 100,
    note: `95th percentile ${percentile(base[way], 0.95)} ms`,
  });
  report('ten times the files', large / small, { unit: '×', atMost: 2, note: `${large} ms` });
}
