/** semble, a code search in Python that joins BM25 and a small embedding model. */
import { execFileSync, spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { cached } from '../corpora.ts';
import type { Engine } from './engines.ts';

/** Its model's loader calls a method that tokenizers 1.0 no longer has. */
const PACKAGES = ['semble==0.7.0', 'tokenizers<1'];

/** When its model cannot be downloaded, says that it was not measured. */
export function loadSemble(): Engine | undefined {
  const installed = cached('search-semble', (folder) =>
    execFileSync('python3', ['-m', 'pip', 'install', '--target', folder, ...PACKAGES], { stdio: 'pipe' }),
  );
  const options = { env: { ...process.env, PYTHONPATH: installed }, encoding: 'utf8' } as const;
  const loading = spawnSync('python3', ['-c', 'from semble.index.dense import load_model; load_model()'], options);
  if (loading.status !== 0) {
    const cause = loading.stderr.match(/^[\w.]*Error\b.*/gm)?.at(-1) ?? loading.stderr;
    console.log(`  semble: not measured, as its model could not be loaded (${cause})`);
    return undefined;
  }
  return async (folder, questions, limit) => {
    const input = JSON.stringify({ folder, queries: questions.map(({ query }) => query), limit });
    return JSON.parse(execFileSync('python3', [join(import.meta.dirname, 'ask-semble.py')], { ...options, input }));
  };
}
