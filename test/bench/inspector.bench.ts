/** Opens and scrolls a trace of 10,000 spans in the real editor, beside one of 100 spans and an idle page. */
import { join } from 'node:path';
import { launchEditor } from '../support/editor.ts';
import { makeFolder } from '../support/files.ts';
import { importTraces } from '../support/import-traces.ts';
import { largeTrace, otlpLine } from '../support/trace-fixtures.ts';
import { until } from '../support/until.ts';
import { heading, median, percentile, report } from './report.ts';

const [SMALL, LARGE] = [100, 10_000];
const ROUNDS = 5;
const FRAMES = 240;

/** A fast flick of the wheel: five rows in each frame. */
const PIXELS_A_FRAME = 120;

const lines = [otlpLine(1, 'bench', largeTrace(SMALL)), otlpLine(2, 'bench', largeTrace(LARGE))];
const folder = makeFolder({ 'traces.jsonl': lines.join('') });
const editor = await launchEditor({ folder });

/** From the click that chooses the trace until its rows and a span's details are drawn. */
async function timeToOpen(spans: number): Promise<number> {
  const name = `${spans} spans`;
  const row = editor.page.locator('.quick-input-list .monaco-list-row', { hasText: name });
  // The list closes when it loses the focus, which a panel that has just opened may take.
  await until(async () => {
    await editor.runCommand('Groundwork: Open Trace');
    await row.hover({ timeout: 3000 });
    return true;
  }, `"${name}" in the list of traces`);
  const started = Date.now();
  await editor.page.mouse.down();
  await editor.page.mouse.up();
  // The page tells the time itself, as a locator looks again only every few hundred milliseconds.
  const drawnAt = await editor
    .panel()
    .locator('#root')
    .evaluate(async (root, title) => {
      const frame = () => new Promise(requestAnimationFrame);
      while (root.querySelector('h1')?.textContent !== title || !root.querySelector('.details-head')) await frame();
      await frame();
      return Date.now();
    }, name);
  return drawnAt - started;
}

function frameTimes(pixels: number): Promise<number[]> {
  return editor
    .panel()
    .getByRole('tree')
    .evaluate(
      async (list, [step, count]) => {
        const times: number[] = [];
        list.scrollTop = 0;
        let last = await new Promise(requestAnimationFrame);
        while (times.length < count) {
          list.scrollTop += step;
          const now = await new Promise(requestAnimationFrame);
          times.push(now - last);
          last = now;
        }
        return times;
      },
      [pixels, FRAMES],
    );
}

try {
  await importTraces(editor, join(folder, 'traces.jsonl'));
  const fresh: Record<number, number[]> = { [SMALL]: [], [LARGE]: [] };
  const reused: Record<number, number[]> = { [SMALL]: [], [LARGE]: [] };
  for (let round = 0; round < ROUNDS; round++) {
    for (const [first, second] of [
      [LARGE, SMALL],
      [SMALL, LARGE],
    ]) {
      await editor.runCommand('View: Close All Editors');
      fresh[first].push(await timeToOpen(first));
      reused[second].push(await timeToOpen(second));
    }
  }
  heading(`Opening a trace of 10,000 spans, median of ${ROUNDS}`);
  for (const [name, times] of [
    ['in a new panel', fresh],
    ['in the open panel', reused],
  ] as const) {
    report(name, median(times[LARGE]), { unit: 'ms', atMost: 1000, note: `100 spans: ${median(times[SMALL])} ms` });
  }

  heading('Scrolling its waterfall');
  const [idle, scrolling] = [await frameTimes(0), await frameTimes(PIXELS_A_FRAME)];
  report('time between frames, median', median(scrolling), { unit: 'ms', note: `idle: ${median(idle).toFixed(1)} ms` });
  const slow = percentile(scrolling, 0.95);
  // One frame late is 2; the rest is room for the clock's jitter.
  report('95th percentile, against the idle page’s', slow / percentile(idle, 0.95), {
    unit: '×',
    atMost: 2.1,
    note: `${slow.toFixed(1)} ms`,
  });
  report('rows in the page', await editor.panel().getByRole('treeitem').count());
} finally {
  await editor.close();
}
