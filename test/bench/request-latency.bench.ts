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
];
const QUESTIONS = SUBJECTS.flatMap((subject) => [
  `Where is ${subject} parsed?`,
  `What happens when ${subject} is invalid, and which error is returned?`,
  `How is ${subject} closed or cleaned up?`,
]);
const PINNED = 'go/net/http/client.go';
const WARM_UP = 3;
const INDEXING_MS = 600_000;
/** Longer than the meter waits after a key, so that its work does not fall into the next measure. */
const PAUSE_MS = 1000;

async function latenciesIn(folder: string, pinned: string): Promise<number[]> {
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

    const samples: number[] = [];
    for (const question of QUESTIONS) {
      await editor.page.waitForTimeout(PAUSE_MS);
      // The question arrives whole, just before Enter, so no preview has searched for it.
      await chat.box.fill(question);
      const answered = nextRequest();
      await chat.box.press('Enter');
      const { body, arrivedAt } = await answered;
      await chat.lastTurn.getByText(question).waitFor();
      const turn = await chat.ended('success');
      assert.doesNotMatch(await turn.innerText(), /index is partial/);
      assert.match(body.messages.at(-1).content, /form="excerpt"/);
      assert.ok(body.messages[1].content.includes(`path="${pinned}" form="whole"`));
      samples.push(arrivedAt - (await chat.box.evaluate(() => window.pressedAt)));
    }
    return samples.slice(WARM_UP);
  } finally {
    await editor.close();
    await server.close();
  }
}

heading(`From Enter to the request, with one file pinned, median of ${QUESTIONS.length - WARM_UP} turns`);
const base = await latenciesIn(realSource(), PINNED);
report('30 MB of source', median(base), {
  unit: 'ms',
  atMost: 100,
  note: `95th percentile ${percentile(base, 0.95)} ms`,
});
const tenfold = median(await latenciesIn(realSourceTimesTen(), `copy-0/${PINNED}`));
report('ten times the files', tenfold / median(base), { unit: '×', atMost: 2, note: `${tenfold} ms` });
