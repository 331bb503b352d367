/** What llama.cpp has to read again in ten turns, and how long that takes, against the baseline of `replay.ts`. */
import { Unavailable } from '../../scripts/installs.mjs';
import { CHAT_MODEL, startLlamaCpp } from '../support/real-servers.ts';
import { replay } from './replay.ts';
import { heading, median, report } from './report.ts';

/** All that the model has. */
const WINDOW = 8192;

/** A twentieth of the sizes in `cache.bench.ts`, as two cores read under a hundred tokens a second. */
const SCRIPT = {
  turns: 10,
  pins: ['core/settle.js', 'core/transformData.js'],
  // In plain words, as a named symbol would be sent whole, beyond the budget for passages.
  spell: (name: string) => name.replace(/(?<=[a-z])(?=[A-Z])/g, ' ').toLowerCase(),
  sentences: 1,
  settings: { passageTokens: 200, contextTokens: 1200 },
  model: { provider: 'llamacpp', model: CHAT_MODEL.name, contextWindow: WINDOW, maxOutputTokens: 128, tools: false },
};
const EDITED_PIN = 'core/settle.js';

/** Gives `converse` a function that sends a request to a server with an empty cache. Resolves with what each took. */
async function onNewServer(converse) {
  const server = await startLlamaCpp({ window: WINDOW, threads: 2 });
  const firstToken = (messages) => server.json('/v1/chat/completions', { messages, max_tokens: 1 });
  const requests = [];
  async function serve({ messages }, answer: string) {
    const start = performance.now();
    const { usage } = await firstToken(messages);
    const seconds = (performance.now() - start) / 1000;
    const counts = { input: usage.prompt_tokens, cacheRead: usage.prompt_tokens_details.cached_tokens };
    requests.push({ ...counts, seconds });
    // A server holds what it wrote in its cache, so the scripted answer is put there, off the clock.
    await firstToken([...messages, { role: 'assistant', content: answer }]);
    return { ...counts, output: 1 };
  }
  return { result: await converse(serve).finally(server.stop), requests };
}

const sum = (values: number[]) => values.reduce((total, value) => total + value);
const read = ({ input, cacheRead }) => input - cacheRead;

async function measure(title: string, before: number[]): Promise<void> {
  const script = { ...SCRIPT, edits: { path: EDITED_PIN, before } };
  const { result, requests: ours } = await onNewServer((serve) => replay(script, serve));
  const { turns, baseline } = result;
  const { requests: theirs } = await onNewServer(async (serve) => {
    for (const [index, body] of baseline.entries()) await serve(body, turns[index].answer);
  });

  heading(title);
  console.table(
    turns.map(({ forecast }, index) => ({
      prompt: ours[index].input,
      forecast: forecast.tokens,
      cached: ours[index].cacheRead,
      read: read(ours[index]),
      'baseline prompt': theirs[index].input,
      'baseline read': read(theirs[index]),
    })),
  );
  const errors = ours.map(({ input, cacheRead }, index) => Math.abs(turns[index].forecast.tokens - cacheRead) / input);
  report('error of the forecast, worst share of a prompt', 100 * Math.max(...errors), { unit: '%', atMost: 10 });

  function compare(name: string, unit: string, of): void {
    const [our, their] = [of(ours), of(theirs)];
    report(name, our, { unit, note: `${(our / their).toFixed(2)} × the baseline's ${Number(their.toFixed(2))}` });
  }
  // The first turn is the same work for both.
  const waits = (requests) => requests.slice(1).map(({ seconds }) => seconds);
  compare('tokens read, turns 2 to 10', 'tokens', (requests) => sum(requests.slice(1).map(read)));
  compare('time to first token, turns 2 to 10, in all', 's', (requests) => sum(waits(requests)));
  compare('time to first token, median', 's', (requests) => median(waits(requests)));
  compare('time to first token, worst', 's', (requests) => Math.max(...waits(requests)));
}

try {
  await measure('Ten turns, no edits', []);
  await measure('Ten turns, one pin edited three times', [2, 4, 6]);
} catch (error) {
  if (!(error instanceof Unavailable)) throw error;
  console.log(`  Not measured: ${error.message}`);
}
