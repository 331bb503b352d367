/** Symbols and the map on real source, against grep and Python's own parser. The method is in docs/benchmarks/symbols.md. */
import { execFileSync } from 'node:child_process';
import { countTokens } from '../../src/prompt/tokenizer.ts';
import { folderContext } from '../../src/workspace/contexts/membership.ts';
import { makeFolder } from '../support/files.ts';
import { pypiSource, realSource } from './corpora.ts';
import { heading, median, report } from './report.ts';
import { bundleWorker, startGroundwork } from './search/engines.ts';
import { QUERIES } from './search/queries.ts';

const LIST_DEFINITIONS = `
import ast, pathlib
for path in pathlib.Path('.').rglob('*.py'):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, (ast.FunctionDef, ast.AsyncFunctionDef, ast.ClassDef)):
            print(node.name, f'{path}:{node.lineno}-{node.end_lineno}')`;

const worker = await bundleWorker(makeFolder());

async function open(folder: string) {
  const corpus = startGroundwork(worker, makeFolder());
  await corpus.configure({ roots: [{ name: 'bench', folder, exclude: [] }] });
  return { corpus, contexts: [folderContext(folder, 'bench', 0)] };
}

async function timed(work: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

const flask = pypiSource('flask', '3.1.1');
const linesOf = (program: string, ...parameters: string[]) =>
  execFileSync(program, parameters, { cwd: flask, encoding: 'utf8' }).trim().split('\n');
const definitions = linesOf('python3', '-c', LIST_DEFINITIONS).map((line) => line.split(' '));
const names = [...new Set(definitions.flatMap(([name, place]) => (place.startsWith('src/') ? [name] : [])))];
const grepped = new Map(
  names.map((name) => {
    const lines = linesOf('grep', '-rnwIF', '--exclude=uv.lock', '--exclude=*.svg', '--exclude=.*env', '--', name);
    return [name, lines.map((line) => line.split(':', 2).join(':')).sort()];
  }),
);

const small = await open(flask);
for (const stage of ['whenIndexed', 'whenParsed'] as const) {
  heading(
    `Flask, ${names.length} names of functions and classes, ${stage === 'whenParsed' ? 'parsed' : 'from the first search on'}`,
  );
  await small.corpus[stage]();
  const differing: string[] = [];
  let exact = 0;
  for (const name of names) {
    const { lines } = await small.corpus.occurrences({ contexts: small.contexts, name, offset: 0, limit: 10_000 });
    const found = lines.flatMap(({ path, line }) => (path.endsWith('.svg') ? [] : `${path}:${line}`));
    if (found.sort().join() !== grepped.get(name).join()) differing.push(name);
    const defined = lines.flatMap(({ defines: each }) => (each ? `${each.path}:${each.line}-${each.endLine}` : []));
    exact += definitions.filter(([own, place]) => own === name && defined.includes(place)).length;
  }
  const count = definitions.filter(([name]) => names.includes(name)).length;
  const total = [...grepped.values()].flat().length;
  report("names whose lines differ from grep's", differing.length, { atMost: 0, note: `${total} lines ${differing}` });
  report("definitions with Python's first and last line", exact / count, {
    atLeast: 0.99,
    note: `${exact} of ${count}`,
  });
}
const map = await small.corpus.map({ contexts: small.contexts });
heading('Its map');
report('files under src/', map.filter((text) => text.startsWith('src/')).length, {
  atLeast: 15,
  note: `of ${map.length}`,
});
report('tokens', countTokens(map.join('\n')), { atMost: 2000 });
await small.corpus.dispose();

heading('30 MB of source');
const { corpus, contexts } = await open(realSource());
const searchTimes = async (queries: readonly string[]) => {
  const times: number[] = [];
  for (const query of queries) times.push(await timed(() => corpus.search({ query, contexts, limit: 10 })));
  return median(times);
};
report('indexing words', await timed(corpus.whenIndexed), { unit: 'ms' });
const memoryBefore = process.memoryUsage.rss();
const parsing = timed(corpus.whenParsed);
const meanwhile = await searchTimes(QUERIES.filter((_, at) => at % 2 === 0));
report('parsing, after that', await parsing, { unit: 'ms' });
report('memory that it adds', (process.memoryUsage.rss() - memoryBefore) / 1e6, { unit: 'MB' });
const afterwards = await searchTimes(QUERIES.filter((_, at) => at % 2 === 1));
report('a search while parsing goes on without pause', meanwhile, {
  unit: 'ms',
  note: `afterwards ${afterwards.toFixed(1)} ms`,
});
report(
  'the uses of ServeHTTP',
  await timed(() => corpus.occurrences({ contexts, name: 'ServeHTTP', offset: 0, limit: 150 })),
  { unit: 'ms' },
);
report('the first map', await timed(() => corpus.map({ contexts })), { unit: 'ms' });
report('the next', await timed(() => corpus.map({ contexts })), { unit: 'ms' });
await corpus.dispose();
