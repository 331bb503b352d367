/** How a small window is shared out, and whether the lines that answer a question still reach its prompt. */
import { startChat } from '../support/chat.ts';
import { dataSet, heading, report } from './report.ts';
import { mean } from './search/questions.ts';
import { lineRecall, linesSent, sentenceSets } from './search/sentences.ts';

/** A model whose tokenizer is ours, and one whose count is not known yet. */
const CASES = [4096, 2048].flatMap((contextWindow) => ['gpt-4o', 'unknown'].map((model) => ({ contextWindow, model })));

const data = dataSet('retrieval/sentences', 'Questions in whole sentences');
if (data) {
  const turns = CASES.map(() => []);
  for (const { folder, questions } of sentenceSets(data)) {
    const rig = await startChat({}, { folder });
    await rig.corpus.whenParsed();
    for (const [index, config] of CASES.entries()) {
      rig.configure(config);
      for (const { query, evidence } of questions) {
        const { ledger, meter } = await rig.preview(query);
        const { parts, total, replyReserve, margin } = meter;
        turns[index].push({ ...parts, total, replyReserve, margin, sent: lineRecall(linesSent(ledger), evidence) });
      }
    }
    await rig.close();
  }
  for (const [index, { contextWindow, model }] of CASES.entries()) {
    const meanOf = (key) => mean(turns[index].map((turn) => turn[key]));
    heading(`A window of ${contextWindow} and the model ${model}: mean of ${turns[index].length} first questions`);
    for (const part of ['replyReserve', 'margin', 'instructions', 'contexts', 'question', 'passages'])
      report(part, meanOf(part), { unit: 'tokens' });
    report('passages, of the prompt', (100 * meanOf('passages')) / meanOf('total'), { unit: '%', atLeast: 60 });
    report('labelled lines sent', 100 * meanOf('sent'), { unit: '%' });
  }
}
