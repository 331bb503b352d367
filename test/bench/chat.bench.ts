/** The chat in the real editor: opening a long conversation, and drawing a long answer as it streams. */
import assert from 'node:assert/strict';
import { chatPage } from '../support/chat-page.ts';
import { launchEditor } from '../support/editor.ts';
import { makeFolder } from '../support/files.ts';
import { saveConversation } from '../support/long-conversation.ts';
import { heading, median, report } from './report.ts';

const TURNS = 300;
const OPENINGS = 5;
const STREAMS = 3;
const CHARACTERS_PER_TOKEN = 4;
const ANSWER_LENGTH = 20_000 * CHARACTERS_PER_TOKEN;
/** What the host gathers into one message from a model that writes about 250 tokens a second. */
const MESSAGE_LENGTH = 8 * CHARACTERS_PER_TOKEN;

const sentence = (n: number) => `Step ${n} reads the **setting** named \`limit\`, and then checks it. `;
const statement = (n: number) => `const value${n} = compute("step", ${n}); // checked\n`;
const SHAPES = {
  mixed: [
    '',
    (n) =>
      `## Part ${n}\n\n${sentence(n).repeat(4)}\n\n- ${sentence(n)}\n- More\n\n\`\`\`ts\n${statement(n).repeat(5)}\`\`\`\n\n`,
  ],
  'one code block': ['```ts\n', statement],
  'one list': ['', (n) => `${n}. ${sentence(n)}\n`],
  'one table': ['| Step | What |\n|---|---|\n', (n) => `| ${n} | ${sentence(n)} |\n`],
  'one paragraph': ['', sentence],
};

function answerOf([opening, unit], length: number): string {
  let text = opening;
  for (let n = 1; text.length < length; n++) text += unit(n);
  return text;
}

const folder = makeFolder({ 'notes.md': 'The limit is ten.\n' });
const editor = await launchEditor({ folder });
try {
  saveConversation(editor, folder, 'Long', TURNS);
  saveConversation(editor, folder, 'Short', 1);
  const chat = chatPage(await editor.openChat());
  await chat.meter.getByText('32k').waitFor();
  const body = chat.frame.locator('body');

  /** From the Enter key in the list of conversations to the frame that shows the last turn, and to the whole. */
  async function open(title: string, turns: number) {
    await editor.runCommand('Groundwork: Show Conversations');
    await editor.page.getByPlaceholder('Open a conversation').fill(title);
    await editor.page.evaluate(() =>
      addEventListener('keydown', () => Object.assign(window, { pressedAt: Date.now() }), {
        once: true,
        capture: true,
      }),
    );
    await body.evaluate((page, question) => {
      const painted = async (condition) => {
        while (!condition()) await new Promise(requestAnimationFrame);
        await new Promise((resolve) => setTimeout(resolve));
        return Date.now();
      };
      const shown = painted(() => page.querySelector('article:last-of-type h2')?.textContent === question);
      const whole = shown.then(() => painted(() => page.querySelector('.scroller')?.ariaBusy !== 'true'));
      Object.assign(window, { opening: Promise.all([shown, whole]) });
    }, `${title}, question ${turns}`);
    await editor.page.keyboard.press('Enter');
    const [shown, whole] = await body.evaluate(() => window.opening);
    const pressedAt = await editor.page.evaluate(() => window.pressedAt);
    assert.equal(await chat.frame.locator('article').count(), turns);
    return { shown: shown - pressedAt, whole: whole - pressedAt };
  }

  heading(`Opening a conversation of ${TURNS} turns, median of ${OPENINGS}`);
  const [short, long] = [[], []];
  for (let round = 0; round < OPENINGS; round++) {
    if (round > 0) short.push(await open('Short', 1));
    long.push(await open('Long', TURNS));
  }
  const note = `one turn: ${median(short.map(({ shown }) => shown))} ms`;
  report('until its end is on screen', median(long.map(({ shown }) => shown)), { unit: 'ms', atMost: 300, note });
  report('until every earlier turn is drawn too', median(long.map(({ whole }) => whole)), { unit: 'ms' });

  /** Hands the page the host's messages one by one, and times script, style and layout for each. */
  const stream = (answer: string) =>
    body.evaluate(
      async (page, { answer, step }) => {
        const time = async (data) => {
          const start = performance.now();
          dispatchEvent(new MessageEvent('message', { origin, data }));
          await Promise.resolve();
          page.getBoundingClientRect();
          return performance.now() - start;
        };
        const traceId = 'bench';
        const lists = { attachments: [], toolUses: [], sources: [], citations: [], notices: [] };
        const turn = {
          ...lists,
          traceId,
          question: 'Go on',
          answer: '',
          reasoning: '',
          usage: {},
          sourceCount: 0,
          answeredBy: 'model',
        };
        await time({ type: 'turn', turn: { ...turn, status: 'pending' } });
        const tenths = Array(10).fill(0);
        for (let at = 0; at < answer.length; at += step) {
          tenths[Math.floor((10 * at) / answer.length)] += await time({
            type: 'answer',
            traceId,
            text: answer.slice(at, at + step),
          });
          if (at % (50 * step) === 0) await new Promise(requestAnimationFrame);
        }
        const drawn = page.querySelector('[data-trace-id="bench"] .answer').textContent.length;
        const finish = await time({ type: 'turn', turn: { ...turn, answer, status: 'success' } });
        await time({ type: 'removed', traceId });
        return { tenths, drawn, finish };
      },
      { answer, step: MESSAGE_LENGTH },
    );

  heading(
    `Streaming 20,000 tokens below those ${TURNS} turns: the last tenth's time over the first's, median of ${STREAMS}`,
  );
  const ratioOf = ({ tenths }) => tenths[9] / tenths[0];
  for (const [name, shape] of Object.entries(SHAPES)) {
    // Without this, compiling the code would slow the first tenth and flatter the ratio.
    await stream(answerOf(shape, ANSWER_LENGTH / 10));
    const runs = [];
    while (runs.length < STREAMS) runs.push(await stream(answerOf(shape, ANSWER_LENGTH)));
    const { tenths, drawn, finish } = runs.toSorted((a, b) => ratioOf(a) - ratioOf(b))[STREAMS >> 1];
    assert.ok(drawn > ANSWER_LENGTH * 0.7, `only ${drawn} characters were drawn`);
    const note = `${Math.round(tenths[0])} ms, then ${Math.round(tenths[9])} ms; drawn whole at the end in ${Math.round(finish)} ms`;
    report(name, ratioOf({ tenths }), { unit: '×', atMost: 2, note });
  }
} finally {
  await editor.close();
}
