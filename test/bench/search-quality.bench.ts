/** How well search ranks, as NDCG@10, beside the peers on the same files. The method is in docs/benchmarks/search.md. */
import { join } from 'node:path';
import { makeFolder } from '../support/files.ts';
import { dataSet, heading, report } from './report.ts';
import { bundleWorker, indexWithGroundwork, PEERS, startGroundwork } from './search/engines.ts';
import { otherLanguageSets } from './search/other-languages.ts';
import { codeSets, followUpSet, mean, ndcg, proseSet, type QuestionSet, wholePackageSets } from './search/questions.ts';
import { checkWeights } from './search/weights-check.ts';

const corpus = startGroundwork(await bundleWorker(makeFolder()), makeFolder());
const peers = Object.entries(PEERS).map(([name, load]) => [name, load()] as const);

async function scoreOf(search: (query: string, earlier?: string[]) => Promise<string[]>, { questions }: QuestionSet) {
  const scores: number[] = [];
  for (const { query, earlier, relevant } of questions) scores.push(ndcg(await search(query, earlier), relevant));
  return mean(scores);
}

const own = async (set: QuestionSet) => scoreOf(await indexWithGroundwork(corpus, set.folder), set);
const describe = (scores: number[]) => peers.map(([name], at) => `${name} ${scores[at]?.toFixed(3)}`).join(', ');

async function compare(sets: QuestionSet[], target: number): Promise<void> {
  const rows: number[][] = [];
  for (const set of sets) {
    const row = [await own(set)];
    for (const [, index] of peers) row.push(await scoreOf(await index(set.folder), set));
    report(set.name, row[0], { note: describe(row.slice(1)) });
    rows.push(row);
  }
  const [ours, ...theirs] = rows[0].map((_, column) => mean(rows.map((row) => row[column])));
  report('mean', ours, { atLeast: target, note: describe(theirs) });
  report('lead over the best peer', ours - Math.max(...theirs), { atLeast: 0.001 });
}

heading('Code questions');
const code = dataSet('retrieval/code', 'Code questions');
if (code) {
  await compare(codeSets(code), 0.85);
  heading('Whether the weights fit these questions too closely');
  await checkWeights(codeSets(code));
  heading('The same questions on whole npm packages');
  for (const set of wholePackageSets(code)) {
    const search = await indexWithGroundwork(corpus, set.folder);
    const paths = (await Promise.all(set.questions.map(({ query }) => search(query)))).flat();
    const built = paths.filter((path) => /\.[cm]?[jt]s$/.test(path) && !/^(?:src|lib)\//.test(path));
    const note = `${built.length} of ${paths.length} hits are code outside src/ and lib/`;
    report(set.name, await scoreOf(search, set), { note });
  }
}

heading('Code questions in other languages, not used for tuning');
await compare(otherLanguageSets(), 0.82);

heading('Prose');
const scifact = dataSet('retrieval/scifact', 'SciFact');
if (scifact) report('SciFact', await own(proseSet('SciFact', scifact)), { atLeast: 0.68 });
const xquad = dataSet('retrieval/xquad', 'XQuAD');
for (const language of xquad ? ['en', 'zh', 'ru'] : []) {
  const set = proseSet(`XQuAD ${language}`, join(xquad, language));
  report(set.name, await own(set), { atLeast: 0.93 });
}
const mtrag = dataSet('retrieval/mtrag', 'Follow-ups');
if (mtrag) {
  const set = followUpSet(mtrag);
  const alone = await own({ ...set, questions: set.questions.map(({ query, relevant }) => ({ query, relevant })) });
  report('follow-ups', await own(set), { atLeast: 0.58, note: `without the earlier questions ${alone.toFixed(3)}` });
}
await corpus.dispose();
