/** How well search ranks, beside the peers on the same files. The method is in docs/benchmarks/search.md. */
import { join } from 'node:path';
import { makeFolder } from '../support/files.ts';
import { dataSet, heading, report } from './report.ts';
import {
  bundleWorker,
  type Engine,
  engineOf,
  indexWithGroundwork,
  LIMIT,
  PEERS,
  startGroundwork,
} from './search/engines.ts';
import { heldOutSets } from './search/held-out.ts';
import { otherLanguageSets } from './search/other-languages.ts';
import { codeSets, followUpSet, mean, ndcg, proseSet, type QuestionSet, wholePackageSets } from './search/questions.ts';
import { loadSemble } from './search/semble.ts';
import { lineRecall, overlaps, type SentenceSet, sentenceSets, withinBudget } from './search/sentences.ts';

/** More than fit the budget of a sentence question. */
const SENTENCE_LIMIT = 100;

const corpus = startGroundwork(await bundleWorker(makeFolder()), makeFolder());
const groundwork = engineOf((folder) => indexWithGroundwork(corpus, folder));
const semble = loadSemble();
const peers: Record<string, Engine> = {
  ...Object.fromEntries(Object.entries(PEERS).map(([name, load]) => [name, engineOf(load())])),
  ...(semble && { semble }),
};
const engines = [groundwork, ...Object.values(peers)];

async function pathsFound({ folder, questions }: QuestionSet, engine = groundwork): Promise<string[][]> {
  return (await engine(folder, questions, LIMIT)).map((found) => found.map(({ path }) => path));
}

async function ndcgOf(set: QuestionSet, engine = groundwork): Promise<number> {
  return mean((await pathsFound(set, engine)).map((paths, at) => ndcg(paths, set.questions[at].relevant)));
}

/** `scores` has one for each of `engines`. */
function reportAll(name: string, [own, ...theirs]: number[], atLeast?: number): void {
  const note = Object.keys(peers).map((peer, at) => `${peer} ${theirs[at].toFixed(3)}`);
  report(name, own, { atLeast, note: note.join(', ') });
  if (atLeast) report('lead over the best peer', own - Math.max(...theirs), { atLeast: 0.001 });
}

async function compareFiles(sets: QuestionSet[], target: number): Promise<void> {
  const rows: number[][] = [];
  for (const set of sets) {
    const row: number[] = [];
    for (const engine of engines) row.push(await ndcgOf(set, engine));
    reportAll(set.name, row);
    rows.push(row);
  }
  const means = engines.map((_, column) => mean(rows.map((row) => row[column])));
  reportAll('mean', means, target);
}

async function scoreLines({ folder, questions }: SentenceSet, engine: Engine) {
  return (await engine(folder, questions, SENTENCE_LIMIT)).map(withinBudget).map((sent, at) => {
    const { evidence } = questions[at];
    return { found: Number(overlaps(sent, evidence[0])), lines: lineRecall(sent, evidence) };
  });
}

async function compareLines(sets: SentenceSet[], target?: number): Promise<void> {
  const all = engines.map(() => []);
  const meansOf = (byEngine, key) => byEngine.map((scores) => mean(scores.map((score) => score[key])));
  for (const set of sets) {
    const row = [];
    for (const engine of engines) row.push(await scoreLines(set, engine));
    reportAll(`${set.name}, ${set.questions.length} questions`, meansOf(row, 'found'));
    for (const [column, scores] of row.entries()) all[column].push(...scores);
  }
  reportAll('all questions', meansOf(all, 'found'), target);
  reportAll('share of all labelled lines', meansOf(all, 'lines'));
}

heading('Questions in whole sentences: the first labelled definition is within 16,000 characters');
const sentences = dataSet('retrieval/sentences', 'Questions in whole sentences');
if (sentences) await compareLines(sentenceSets(sentences), 0.66);
heading('The same, for questions that were not used for tuning');
await compareLines(heldOutSets());

heading('Code questions: NDCG@10');
const code = dataSet('retrieval/code', 'Code questions');
if (code) {
  await compareFiles(codeSets(code), 0.89);
  heading('The same questions on whole npm packages');
  for (const set of wholePackageSets(code)) {
    const paths = (await pathsFound(set)).flat();
    const built = paths.filter((path) => /\.[cm]?[jt]s$/.test(path) && !/^(?:src|lib)\//.test(path));
    const note = `${built.length} of ${paths.length} hits are code outside src/ and lib/`;
    report(set.name, await ndcgOf(set), { note });
  }
}

heading('Code questions in other languages: NDCG@10');
await compareFiles(otherLanguageSets(), 0.82);

heading('Prose: NDCG@10');
const scifact = dataSet('retrieval/scifact', 'SciFact');
if (scifact) report('SciFact', await ndcgOf(proseSet('SciFact', scifact)), { atLeast: 0.68 });
const xquad = dataSet('retrieval/xquad', 'XQuAD');
for (const language of xquad ? ['en', 'zh', 'ru'] : []) {
  const set = proseSet(`XQuAD ${language}`, join(xquad, language));
  report(set.name, await ndcgOf(set), { atLeast: 0.93 });
}
const mtrag = dataSet('retrieval/mtrag', 'Follow-ups');
if (mtrag) {
  const set = followUpSet(mtrag);
  const alone = await ndcgOf({ ...set, questions: set.questions.map(({ query, relevant }) => ({ query, relevant })) });
  report('follow-ups', await ndcgOf(set), { atLeast: 0.58, note: `without the earlier questions ${alone.toFixed(3)}` });
}
await corpus.dispose();
