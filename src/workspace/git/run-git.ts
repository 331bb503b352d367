import { execFile } from 'node:child_process';
import { devNull } from 'node:os';
import { dirname } from 'node:path';

/** Runs one command that only reads, and resolves with what it printed. */
export type Git = (words: readonly string[], input?: string) => Promise<Buffer>;

/** Git ran, and ended with an error. */
export class GitError extends Error {}

type Setting = readonly [name: string, value: string];

const MAX_OUTPUT_BYTES = 128 * 1024 * 1024;
/** The user's own choice of configuration stays. Any other variable could lead to another repository, or to a program. */
const KEPT_VARIABLES = /^GIT_(CONFIG_(GLOBAL|SYSTEM|NOSYSTEM)|EXEC_PATH|CEILING_DIRECTORIES)$/i;
const VARIABLES = {
  GIT_OPTIONAL_LOCKS: '0',
  GIT_LITERAL_PATHSPECS: '1',
  GIT_NO_REPLACE_OBJECTS: '1',
  GIT_NO_LAZY_FETCH: '1',
  // For the versions of Git that do not know the line above: no transport has this name.
  GIT_ALLOW_PROTOCOL: 'none',
  GIT_TERMINAL_PROMPT: '0',
  LC_ALL: 'C',
};
/** Its presence in the configuration proves that Git takes settings from the environment, as it has since 2.31. */
const PROOF = 'groundwork.guarded';
const SETTINGS: readonly Setting[] = [
  [PROOF, 'true'],
  ['core.fsmonitor', ''],
  ['core.hooksPath', devNull],
  ['log.showSignature', 'false'],
  ['submodule.recurse', 'false'],
  ['i18n.logOutputEncoding', 'UTF-8'],
  ['mailmap.file', ''],
];

/**
 * Git in a folder, with everything turned off by which a repository could start a program. Callers keep to commands
 * that print no file's content, so no pager, external diff or textconv applies.
 */
export async function gitIn(folder: string, signal: AbortSignal | undefined): Promise<Git> {
  const names = (await runner(folder, SETTINGS, signal)(['config', '--list', '--name-only', '-z']))
    .toString()
    .split('\0');
  if (!names.includes(PROOF)) throw new Error('Git 2.31 or later is needed to read a repository safely.');
  // Git compares a touched file with the index through its filter, and has no switch for all filters.
  const filters = new Set(names.flatMap((name) => /^(filter\..*)\.[^.]*$/s.exec(name)?.[1] ?? []));
  if ([...filters].some((name) => name.includes('\ufffd')))
    throw new Error('The repository has a filter whose name is not valid UTF-8, which cannot be turned off.');
  const unfiltered = [...filters].flatMap((filter): Setting[] => [
    [`${filter}.clean`, ''],
    [`${filter}.smudge`, ''],
    [`${filter}.process`, ''],
    [`${filter}.required`, 'false'],
  ]);
  return runner(folder, [...SETTINGS, ...unfiltered], signal);
}

function runner(folder: string, settings: readonly Setting[], signal: AbortSignal | undefined): Git {
  const env = Object.fromEntries([
    ...Object.entries(process.env).filter(([name]) => !/^GIT_/i.test(name) || KEPT_VARIABLES.test(name)),
    ...Object.entries({ ...VARIABLES, GIT_CONFIG_COUNT: String(settings.length) }),
    ...settings.flatMap(([name, value], index) => [
      [`GIT_CONFIG_KEY_${index}`, name],
      [`GIT_CONFIG_VALUE_${index}`, value],
    ]),
  ]);
  // Windows looks for a program in the current folder first, so that must not be the repository's.
  const cwd = dirname(process.execPath);
  const options = { cwd, env, signal, encoding: 'buffer', maxBuffer: MAX_OUTPUT_BYTES, windowsHide: true } as const;
  return (words, input) =>
    new Promise((resolve, reject) => {
      const child = execFile('git', ['--no-pager', '-C', folder, ...words], options, (error, printed, complaint) => {
        if (!error) resolve(printed);
        else if (error.code === 'ENOENT') reject(new Error('Git is not installed, or not on the PATH.'));
        else reject(typeof error.code === 'number' ? new GitError(causeIn(complaint.toString())) : error);
      });
      // A command that fails stops reading, and its exit says why.
      child.stdin?.on('error', () => {}).end(input);
    });
}

function causeIn(complaint: string): string {
  const cause = /^(?:fatal|error): (.*)/m.exec(complaint)?.[1];
  return cause ? `Git says: ${cause}` : 'Git failed.';
}
