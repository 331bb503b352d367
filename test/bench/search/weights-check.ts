/** Scores many random sets of weights, to show how much of the result is owed to tuning. */
import { VectorCache } from '../../../src/retrieval/embeddings/vector-cache.ts';
import { Library } from '../../../src/retrieval/library.ts';
import { parseQuery } from '../../../src/retrieval/ranking/query.ts';
import { rank } from '../../../src/retrieval/ranking/rank.ts';
import { WEIGHTS, type Weights } from '../../../src/retrieval/ranking/weights.ts';
import { makeFolder } from '../../support/files.ts';
import { median, report } from '../report.ts';
import { LIMIT } from './engines.ts';
import { mean, ndcg, type QuestionSet } from './questions.ts';

const SAMPLES = 200;
/** Each weight is drawn from a third to three times its value. A share stays at or under 1. */
const SPREAD = 3;
const SHARES = /Length$|^(?:prefix|function|value|file|mentioned|joined|sideFile|copy|repeat)$/;

let seed = 1;
function random(): number {
  seed = (seed * 48_271) % 2_147_483_647;
  return seed / 2_147_483_647;
}

function randomWeights(): Weights {
  const drawn = Object.entries(WEIGHTS).map(([name, value]) => {
    const high = SHARES.test(name) ? Math.min(1, value * SPREAD) : value * SPREAD;
    return [name, (value / SPREAD) * (high / (value / SPREAD)) ** random()];
  });
  return Object.fromEntries(drawn);
}

async function scoresOn({ folder, questions }: QuestionSet, samples: Weights[]): Promise<number[]> {
  const [cacheFolder, log] = [makeFolder(), { info() {}, warn: console.warn, error: console.error }];
  const surroundings = { cacheFolder, log, vectorCache: new VectorCache(cacheFolder, log), report() {} };
  const library = new Library({ roots: [{ name: 'bench', folder, exclude: [] }] }, surroundings);
  library.indexer.start();
  await library.whenParsed();
  const postings = library.parts.index.postings();
  const parsed = questions.map(({ query, relevant }) => ({ query: parseQuery(query), relevant }));
  const pathsFor = (query, weights) =>
    rank(postings, query, { limit: LIMIT, admits: () => true, weights }).map(({ indexed }) => indexed.path);
  const scores = samples.map((weights) =>
    mean(parsed.map(({ query, relevant }) => ndcg(pathsFor(query, weights), relevant))),
  );
  library.close();
  return scores;
}

export async function checkWeights(sets: QuestionSet[]): Promise<void> {
  const samples = Array.from({ length: SAMPLES }, randomWeights);
  const table: number[][] = [];
  for (const set of sets) table.push(await scoresOn(set, samples));
  const meansOf = (rows: number[][]) => samples.map((_, sample) => mean(rows.map((row) => row[sample])));
  const heldOut = table.map((left) => {
    const others = meansOf(table.filter((row) => row !== left));
    return left[others.indexOf(Math.max(...others))];
  });
  report('leaving one repository out of the choice of weights', mean(heldOut), { atLeast: 0.85 });
  const all = meansOf(table);
  report(`median of ${SAMPLES} random sets of weights`, median(all), {
    note: `from ${Math.min(...all).toFixed(3)} to ${Math.max(...all).toFixed(3)}`,
  });
}
