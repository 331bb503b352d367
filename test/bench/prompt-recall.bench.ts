/** Whether the files that answer a question reach its prompt, and what leaving out weak matches costs and saves. */
import { startChat } from '../support/chat.ts';
import { dataSet, heading, report } from './report.ts';
import { codeSets, mean } from './search/questions.ts';

heading('Labelled files in the prompt, for the code questions');
const data = dataSet('retrieval/code', 'Code questions');
if (data) {
  const turns = [];
  for (const { folder, questions } of codeSets(data)) {
    // Even the smallest repository is searched, not sent whole.
    const rig = await startChat({}, { folder, contextTokens: 4000 });
    for (const { query, relevant } of questions) {
      const { ledger, meter } = await rig.preview(query);
      const share = (test) =>
        ledger.filter((row) => relevant.includes(row.path) && test(row)).length / new Set(relevant).size;
      turns.push({
        sent: share(({ outcome }) => outcome !== 'omitted'),
        weak: share(({ cause }) => cause === 'weak-match'),
        tokens: meter.parts.passages,
      });
    }
    await rig.close();
  }
  const meanOf = (key) => mean(turns.map((turn) => turn[key]));
  report('sent', 100 * meanOf('sent'), { unit: '%', note: `${turns.length} questions` });
  report('left out as weak matches', 100 * meanOf('weak'), { unit: '%' });
  report('passages in a prompt, mean', meanOf('tokens'), { unit: 'tokens', note: 'of a budget of 4,000' });
}
