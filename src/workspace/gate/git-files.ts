import { homedir } from 'node:os';
import { dirname, join, resolve, sep } from 'node:path';
import { realPathOf, statsOf } from '../disk.ts';
import { compileGlob } from '../globs.ts';
import { createParsedReader, IGNORES_CASE, readText } from './rule-files.ts';

/** What bears on ignoring in a configuration file, in order: `core.excludesFile`, and the files that it includes. */
interface Setting {
  readonly includes: boolean;
  readonly path: string;
  /** For `includeIf`, whether it holds for a repository's Git folder. */
  readonly holdsFor?: (git: string) => boolean;
}

/** As in Git. */
const MAX_INCLUDE_DEPTH = 10;
const SECTION = /^\s*\[([\w.-]+)(?:\s+"(.*)")?\]/;
const ENTRY = /^\s*([\w-]+)\s*=\s*((?:"(?:\\.|[^"\\])*"|\\.|[^"\\#;])*)/;

export interface GitFiles {
  /** The private rules of the repository whose top is `folder`, then the user's; none if it is no repository. */
  ofRepository(folder: string): string[];
  /** The user's rules, for a folder in no repository. */
  ofUser(folder: string): string;
}

/** Finds the ignore files that lie outside a work tree. It does not run Git, which a machine may lack. */
export function findGitFiles(): GitFiles {
  const { HOME, XDG_CONFIG_HOME, GIT_CONFIG_GLOBAL, GIT_CONFIG_SYSTEM, GIT_CONFIG_NOSYSTEM } = process.env;
  const home = HOME || homedir();
  const xdg = join(XDG_CONFIG_HOME || join(home, '.config'), 'git');
  const configurations = [
    ...(GIT_CONFIG_NOSYSTEM ? [] : [GIT_CONFIG_SYSTEM || '/etc/gitconfig']),
    ...(GIT_CONFIG_GLOBAL ? [GIT_CONFIG_GLOBAL] : [join(xdg, 'config'), join(home, '.gitconfig')]),
  ];
  const readSettings = createParsedReader((text, file) => settingsIn(text, file, home));

  function namedIn(file: string, git: string | undefined, depth = 0): string[] {
    return (readSettings(file)?.parsed ?? []).flatMap(({ includes, path, holdsFor }) => {
      if (!includes) return path;
      const holds = !holdsFor || (git !== undefined && (holdsFor(git) || holdsFor(realPathOf(git))));
      return holds && depth < MAX_INCLUDE_DEPTH ? namedIn(resolve(dirname(file), path), git, depth + 1) : [];
    });
  }

  function userFile(folder: string, files: readonly string[], git?: string): string {
    return resolve(folder, files.flatMap((file) => namedIn(file, git)).at(-1) ?? join(xdg, 'ignore'));
  }

  return {
    ofUser: (folder) => userFile(folder, configurations),
    ofRepository(folder) {
      const own = join(folder, '.git');
      const stats = statsOf(own);
      if (!stats) return [];
      // A worktree or a submodule points elsewhere, and a worktree from there to what it shares.
      const git = stats.isFile() ? resolve(folder, /^gitdir: (.+)/.exec(readText(own))?.[1] ?? '.git') : own;
      const common = stats.isFile() ? resolve(git, readText(join(git, 'commondir')).trim()) : git;
      return [join(common, 'info', 'exclude'), userFile(folder, [...configurations, join(common, 'config')], git)];
    },
  };
}

function settingsIn(text: string, file: string, home: string): Setting[] {
  const settings: Setting[] = [];
  const expand = (path: string): string => path.replace(/^~(?=[/\\])/, () => home);
  let [section, condition] = ['', ''];
  for (const line of text.replaceAll('\\\n', '').split('\n')) {
    const header = SECTION.exec(line);
    if (header) [section, condition] = [header[1] ?? '', header[2] ?? ''];
    const [, key, written = ''] = ENTRY.exec(line.slice(header?.[0].length)) ?? [];
    const name = `${section}.${key}`.toLowerCase();
    const path = expand(written.trimEnd().replace(/\\(.)|"/g, '$1'));
    const [, anyCase, folder] = /^gitdir(\/i)?:(.+)/.exec(condition) ?? [];
    if (name === 'core.excludesfile' || name === 'include.path')
      settings.push({ includes: name === 'include.path', path });
    else if (name === 'includeif.path' && folder) {
      const pattern = expand(folder).replace(/^\.(?=\/)/, () => dirname(file));
      settings.push({ includes: true, path, holdsFor: gitFolderMatcher(pattern, anyCase !== undefined) });
    }
  }
  return settings;
}

function gitFolderMatcher(pattern: string, anyCase: boolean): (git: string) => boolean {
  const slashed = (path: string): string => path.replaceAll(sep, '/').replace(/^\//, '');
  const glob = `${/^(?:\w:)?[/\\]/.test(pattern) ? '' : '**/'}${slashed(pattern).replace(/\/$/, '/**')}`;
  const matches = compileGlob(glob, { ignoreCase: anyCase || IGNORES_CASE });
  return (git) => matches(slashed(git));
}
