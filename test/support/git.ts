import { execFileSync } from 'node:child_process';
import { devNull } from 'node:os';
import { type Files, makeFolder, writeFiles } from './files.ts';

/** A real repository with `files` as its first commit on `main`. The machine's own settings play no part. */
export function makeRepository(files: Files, folder = makeFolder()) {
  const env = { ...process.env, GIT_CONFIG_GLOBAL: devNull, GIT_CONFIG_NOSYSTEM: '1' };
  const identity = ['-c', 'user.name=Tester', '-c', 'user.email=tester@example.com'];
  const git = (...words: string[]): string =>
    execFileSync('git', [...identity, ...words], { cwd: folder, env, encoding: 'utf8', stdio: 'pipe' }).trimEnd();
  const write = (changed: Files): void => writeFiles(folder, changed);
  /** Returns the commit's hash, as long as the tools print it. */
  function commit(message: string, changed: Files = {}): string {
    write(changed);
    git('add', '--all', '--force');
    git('commit', '--allow-empty', '--message', message);
    return git('rev-parse', 'HEAD').slice(0, 8);
  }
  git('init', '--initial-branch=main');
  return { folder, git, write, commit, first: commit('Start', files) };
}
