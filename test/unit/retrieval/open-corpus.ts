import { basename, join } from 'node:path';
import type { Corpus, SearchRequest } from '../../../src/retrieval/corpus.ts';
import { createCorpus } from '../../../src/retrieval/corpus-client.ts';
import { folderContext } from '../../../src/workspace/contexts/membership.ts';
import { type Files, makeFolder, writeFiles } from '../../support/files.ts';
import { until } from '../../support/until.ts';

export const WORKER = join(import.meta.dirname, '../../../src/retrieval/worker.ts');

const opened: Corpus[] = [];

/** For `afterEach`. */
export async function closeCorpora(): Promise<void> {
  await Promise.all(opened.splice(0).map((corpus) => corpus.dispose()));
}

/** A corpus with its real worker, told of its folders and still indexing. */
export async function startCorpus(folders: string[], { cacheFolder = makeFolder(), script = WORKER } = {}) {
  const logged: string[] = [];
  const keep = (message: string) => void logged.push(message);
  const corpus = createCorpus({ script, cacheFolder, log: { info: keep, warn: keep, error: keep } });
  opened.push(corpus);
  await corpus.configure({ roots: folders.map((folder) => ({ name: basename(folder), folder, exclude: [] })) });
  const [folder = ''] = folders;
  const contexts = folders.map((each) => folderContext(each, basename(each), 8000));
  const search = async (query: string, request: Partial<SearchRequest> = {}) =>
    (await corpus.search({ query, contexts, limit: 10, ...request })).hits;
  const fileOf = (path: string) => join(folder, path);
  return {
    corpus,
    folder,
    cacheFolder,
    contexts,
    logged,
    search,
    fileOf,
    paths: async (query: string, request?: Partial<SearchRequest>) =>
      (await search(query, request)).map(({ path }) => path),
    contextOf: (globs: string[], fields = {}) => ({
      ...contexts[0],
      id: globs.join(),
      kind: 'named' as const,
      members: [{ folder, globs }],
      ...fields,
    }),
    /** Writes files, tells the corpus as the watcher would, and waits for the index. */
    async change(files: Files, ...removed: string[]) {
      writeFiles(folder, files);
      await corpus.notifyChanged([...Object.keys(files), ...removed].map(fileOf));
      // Not `whenIndexed`, which would find the changes without being told.
      await until(() => corpus.status().state !== 'indexing');
    },
  };
}

export async function openCorpus(files: Files | string, options?: Parameters<typeof startCorpus>[1]) {
  const started = await startCorpus([typeof files === 'string' ? files : makeFolder(files)], options);
  await started.corpus.whenIndexed();
  return started;
}

/** Files whose words are all different, which makes them slow to index. */
export function bulkFiles(count: number, wordsEach = 1500): Record<string, string> {
  const textOf = (file: number) =>
    Array.from({ length: wordsEach }, (_, word) => `common w${(file * wordsEach + word).toString(26)}x`).join('\n');
  return Object.fromEntries(Array.from({ length: count }, (_, file) => [`bulk/file-${file}.txt`, textOf(file)]));
}
