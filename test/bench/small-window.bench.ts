/** How a small window is shared out, and whether the files that answer a question still reach its prompt. */
import { startChat } from '../support/chat.ts';
import { dataSet, heading, report } from './report.ts';
import { codeSets, mean } from './search/questions.ts';

/** A model whose tokenizer is ours, and one whose count is not known yet. */
const CASES = [4096, 2048].flatMap((contextWindow) => ['gpt-4o', 'unknown'].map((model) => ({ contextWindow, model })));

const data = dataSet('retrieval/code', 'Code questions');
if (data) {
  const turns = CASES.map(() => []);
  for (const { folder, questions } of codeSets(data)) {
    const rig = await startChat({}, { folder });
    for (const [index, config] of CASES.entries()) {
      rig.configure(config);
      for (const { query, relevant } of questions) {
        const { ledger, meter } = await rig.preview(query);
        const sent = ledger.filter(({ path, outcome }) => relevant.includes(path) && outcome !== 'omitted');
        const { parts, total, replyReserve, margin } = meter;
        turns[index].push({ ...parts, total, replyReserve, margin, sent: sent.length / new Set(relevant).size });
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
    report('labelled files of which a passage is sent', 100 * meanOf('sent'), { unit: '%' });
  }
}
