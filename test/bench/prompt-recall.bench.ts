/** Whether the lines that answer a question reach its prompt. */
import { startChat } from '../support/chat.ts';
import { dataSet, heading, report } from './report.ts';
import { mean } from './search/questions.ts';
import { lineRecall, linesSent, overlaps, sentenceSets } from './search/sentences.ts';

heading('Labelled lines in the prompt, for the questions in whole sentences');
const data = dataSet('retrieval/sentences', 'Questions in whole sentences');
if (data) {
  const turns = [];
  for (const { folder, questions } of sentenceSets(data)) {
    const rig = await startChat({}, { folder });
    await rig.corpus.whenParsed();
    for (const { query, evidence } of questions) {
      const { ledger, meter } = await rig.preview(query);
      const sent = linesSent(ledger);
      turns.push({
        first: Number(overlaps(sent, evidence[0])),
        lines: lineRecall(sent, evidence),
        tokens: meter.parts.passages,
      });
    }
    await rig.close();
  }
  const meanOf = (key) => mean(turns.map((turn) => turn[key]));
  report('some of the first labelled definition is sent', 100 * meanOf('first'), {
    unit: '%',
    note: `${turns.length} questions`,
  });
  report('labelled lines sent', 100 * meanOf('lines'), { unit: '%' });
  report('passages in a prompt, mean', meanOf('tokens'), { unit: 'tokens' });
}
