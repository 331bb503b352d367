import { basename, dirname, join } from 'node:path';
import { LRUCache } from 'lru-cache';
import type { Root } from '../../documents/document.ts';
import { statsOf } from '../disk.ts';
import { isInside, relativeTo, rootOf } from '../paths.ts';
import { secretByName } from '../secrets/secret-files.ts';
import { type Git, GitError, gitIn } from './run-git.ts';

/** A file that differs between two versions. */
export interface Change {
  readonly file: string;
  /** Its older name, if it was renamed. */
  readonly from?: string;
  /** The hashes of its contents. A side that has no such file, or only a link or a submodule, has none. */
  readonly before?: string;
  readonly after?: string;
  /** In words: "modified", or "added, staged". */
  readonly state: string;
}

export interface Commit {
  readonly hash: string;
  readonly parent?: string;
  readonly author: string;
  /** As 2026-01-31. */
  readonly date: string;
  readonly message: string;
}

export interface Status {
  /** "main", or "(detached)". */
  readonly branch: string;
  readonly upstream?: { readonly name: string; readonly ahead: number; readonly behind: number };
  readonly changes: readonly (Change & { readonly isOnlyStaged: boolean })[];
}

/** Old versions are read into memory, masked and compared while a question waits. */
const MAX_BLOB_BYTES = 8 * 1024 * 1024;
const MAX_BYTES_OF_BLOBS = 64 * 1024 * 1024;
/** No colon, and no `^{…}`: those name a file's content, or search messages that have not been masked. */
const REVISION = /^(?!-)(?:[\p{L}\p{N}_./@+#~^-]|(?<=@)\{[\w .-]{1,40}\}){1,250}$/u;
/** Where a branch is most likely to be merged, in order. */
const BASE_BRANCHES = ['origin/HEAD', 'origin/main', 'origin/master', 'main', 'master', 'trunk', 'develop'];
/** Finding renames costs a diff for each commit. */
const RENAMES_FOLLOWED_COMMITS = 2000;
const RAW = ['--raw', '-z', '--no-abbrev', '--no-ext-diff', '--no-textconv', '--ignore-submodules=all'];
const STATES: Readonly<Record<string, string>> = { A: 'added', D: 'deleted', R: 'renamed', U: 'in conflict' };
/** How many fields stand before the path, in each kind of entry of a status. */
const STATUS_FIELDS: Readonly<Record<string, number>> = { 1: 8, 2: 9, u: 10, '?': 1 };

/** By commit, whose history never changes. */
const renamedSecrets = new LRUCache<string, ReadonlySet<string>>({ max: 50 });

/** Whether a folder lies in a repository. It starts no process, so it can be asked for every prompt. */
export function isInRepository(folder: string): boolean {
  return statsOf(join(folder, '.git')) !== undefined || (dirname(folder) !== folder && isInRepository(dirname(folder)));
}

/** Where to ask Git about a file: in its root, or in the repository inside that root that holds it. */
export function gitFolderOf(roots: readonly Root[], file: string): string {
  const top = rootOf(roots, file)?.folder ?? file;
  let folder = file;
  while (folder !== top && isInside(top, folder) && !statsOf(join(folder, '.git'))) folder = dirname(folder);
  return folder;
}

export async function openRepository(folder: string, signal?: AbortSignal): Promise<Repository> {
  const absent = new Error(`${basename(folder)} is not in a Git repository.`);
  if (!isInRepository(folder)) throw absent;
  const git = await gitIn(folder, signal);
  const answer = (await git(['rev-parse', '--is-inside-work-tree', '--show-prefix'])).toString();
  if (!answer.startsWith('true\n')) throw absent;
  return new Repository(git, folder, answer.slice('true\n'.length, -1));
}

/** What a repository knows of one folder, and of nothing around it. None of it has passed the gate yet. */
export class Repository {
  readonly folder: string;
  readonly #git: Git;
  /** The folder's path in the repository: empty, or ending in a slash. */
  readonly #prefix: string;

  constructor(git: Git, folder: string, prefix: string) {
    this.#git = git;
    this.folder = folder;
    this.#prefix = prefix;
  }

  get isSubfolder(): boolean {
    return this.#prefix !== '';
  }

  /** The hash of the commit that a name stands for. Only such hashes are ever put to other commands. */
  async resolve(revision: string): Promise<string | undefined> {
    if (!REVISION.test(revision)) return undefined;
    const hash = await this.#optional(['rev-parse', '--verify', '--quiet', '--end-of-options', `${revision}^{commit}`]);
    return hash && /^[\da-f]+$/.test(hash) ? hash : undefined;
  }

  mergeBase(a: string, b: string): Promise<string | undefined> {
    return this.#optional(['merge-base', a, b]);
  }

  /** The branch that the current one would be merged into, and the commit at which they parted. */
  async base(): Promise<{ readonly name: string; readonly commit: string } | undefined> {
    const refs = BASE_BRANCHES.map((name) => `refs/${name.includes('/') ? 'remotes' : 'heads'}/${name}`);
    const found = (await this.#text(['for-each-ref', '--format=%(refname) %(objectname) %(symref:short)', ...refs]))
      .split('\n')
      .map((line) => line.split(' '));
    for (const [index, ref] of refs.entries()) {
      const [, hash, target] = found.find(([name]) => name === ref) ?? [];
      const commit = hash && (await this.mergeBase(hash, 'HEAD'));
      if (commit) return { name: target || (BASE_BRANCHES[index] as string), commit };
    }
    return undefined;
  }

  async status(): Promise<Status> {
    const options = ['--porcelain=v2', '-z', '--branch', '--untracked-files=all', '--ignore-submodules=all'];
    const entries = (await this.#text(['status', ...options, '--find-renames', '--', '.'])).split('\0').values();
    const headers = new Map<string | undefined, string[]>();
    const changes: Status['changes'][number][] = [];
    for (const entry of entries) {
      const fields = entry.split(' ');
      const [kind = '', [staged = '.', unstaged = '.'] = ''] = fields;
      if (kind === '#') headers.set(fields[1], fields.slice(2));
      const from = kind === '2' ? this.#fileOf(entries.next().value ?? '') : undefined;
      const file = kind in STATUS_FIELDS && this.#fileOf(fields.slice(STATUS_FIELDS[kind]).join(' '));
      if (!file) continue;
      const isTracked = kind === '1' || kind === '2';
      const states = [staged !== '.' && `${stateOf(staged)}, staged`, unstaged !== '.' && stateOf(unstaged)];
      const state = isTracked ? states.filter(Boolean).join(', then ') : kind === 'u' ? 'in conflict' : 'untracked';
      const before = isTracked ? blobOf(fields[4], fields[7]) : undefined;
      changes.push({ file, from, before, state, isOnlyStaged: isTracked && unstaged === '.' });
    }
    const [name] = headers.get('branch.upstream') ?? [];
    const [ahead = 0, behind = 0] = headers.get('branch.ab')?.map((count) => Math.abs(Number(count))) ?? [];
    const branch = headers.get('branch.head')?.[0] ?? '';
    return { branch, upstream: name ? { name, ahead, behind } : undefined, changes };
  }

  /** From a commit, or from nothing, to the files on disk: staged or not, tracked or not. `after` says nothing here. */
  async changesSince(commit: string | undefined): Promise<Change[]> {
    const [status, raw] = await Promise.all([
      this.status(),
      commit && this.#text(['diff-index', '--cached', '-M', ...RAW, commit, '--', '.']),
    ]);
    const [indexed = []] = this.#changesIn(raw ?? '').values();
    const changes = new Map(indexed.map((change) => [change.file, change]));
    for (const { isOnlyStaged, ...change } of status.changes) {
      if (!commit) changes.set(change.file, { file: change.file, state: 'added' });
      else if (!isOnlyStaged && !changes.has(change.file)) changes.set(change.file, change);
    }
    return [...changes.values()].sort((a, b) => (a.file < b.file ? -1 : 1));
  }

  /** What each commit changed since `parent`, by its hash. A merge is compared with its first parent. */
  async changesOf(commits: readonly Pick<Commit, 'hash' | 'parent'>[]): Promise<Map<string, Change[]>> {
    const pairs = commits.map(({ hash, parent }) => `${parent ? `${hash} ${parent}` : hash}\n`).join('');
    return this.#changesIn(await this.#text(['diff-tree', '--stdin', '-r', '--root', '-M', ...RAW, '--', '.'], pairs));
  }

  /** A page of the commits that `range` selects and that touch `file`, newest first, and how many there are in all. */
  async log(
    range: readonly string[],
    file: string,
    { offset, limit }: { readonly offset: number; readonly limit: number },
  ): Promise<{ commits: Commit[]; total: number }> {
    const path = relativeTo(this.folder, file);
    const selection = [...range, '--', ...(path || this.isSubfolder ? [path || '.'] : [])];
    const [commits, total] = await Promise.all([
      this.#commits([`--skip=${offset}`, `--max-count=${limit}`, ...selection]),
      this.#text(['rev-list', '--count', ...selection]),
    ]);
    return { commits, total: Number(total) };
  }

  commits(hashes: readonly string[]): Promise<Commit[]> {
    return hashes.length === 0
      ? Promise.resolve([])
      : this.#commits(['--no-walk', '--stdin'], `${hashes.join('\n')}\n`);
  }

  /** For each line of a file at a commit, the hash of the commit that last changed it. */
  async blame(commit: string, file: string): Promise<string[]> {
    const options = ['--incremental', '--no-textconv', '--no-ignore-revs-file'];
    const printed = await this.#text(['blame', ...options, commit, '--', relativeTo(this.folder, file) ?? '']);
    const hashes: string[] = [];
    for (const [, hash = '', first, count] of printed.matchAll(/(?:^|\n)([\da-f]{40,}) \d+ (\d+) (\d+)(?=\n)/g))
      for (let line = 0; line < Number(count); line++) hashes[Number(first) - 1 + line] = hash;
    return hashes;
  }

  /** The hash of a regular file's content at a commit. */
  async blobAt(commit: string, file: string): Promise<string | undefined> {
    const path = relativeTo(this.folder, file);
    const [mode, , hash] = path ? (await this.#text(['ls-tree', '-z', commit, '--', path])).split(/\s/) : [];
    return blobOf(mode, hash);
  }

  /** Contents by hash, as stored. One that is too large, or that a partial clone has not fetched, is absent. */
  async blobs(hashes: readonly string[]): Promise<Map<string, Uint8Array>> {
    const blobs = new Map<string, Uint8Array>();
    if (hashes.length === 0) return blobs;
    const sizes = await this.#text(['cat-file', '--batch-check'], `${[...new Set(hashes)].join('\n')}\n`);
    const wanted: [hash: string, size: number][] = [];
    let room = MAX_BYTES_OF_BLOBS;
    for (const [, hash = '', size] of sizes.matchAll(/^(\w+) blob (\d+)$/gm)) {
      if (Number(size) > Math.min(room, MAX_BLOB_BYTES)) continue;
      wanted.push([hash, Number(size)]);
      room -= Number(size);
    }
    const printed = await this.#git(['cat-file', '--batch'], wanted.map(([hash]) => `${hash}\n`).join(''));
    let offset = 0;
    for (const [hash, size] of wanted) {
      const start = printed.indexOf('\n', offset) + 1;
      // A copy, as a view would take the whole output along to a worker.
      blobs.set(hash, new Uint8Array(printed.subarray(start, start + size)));
      offset = start + size + 1;
    }
    return blobs;
  }

  /** The files that a secret file, such as `.env`, became by being renamed in the history of a commit. */
  async formerSecrets(commit: string): Promise<Set<string>> {
    const paths = renamedSecrets.get(commit) ?? (await this.#findRenamedSecrets(commit));
    renamedSecrets.set(commit, paths);
    return new Set([...paths].flatMap((path) => this.#fileOf(path) ?? []));
  }

  async #findRenamedSecrets(commit: string): Promise<Set<string>> {
    const commits = await this.#text(['rev-list', '--reverse', `--max-count=${RENAMES_FOLLOWED_COMMITS}`, commit]);
    const diff = (...options: string[]): Promise<string> =>
      this.#text(['diff-tree', '--stdin', '-r', '-z', '--no-commit-id', ...options], commits);
    const found = new Set<string>();
    // Finding renames reads contents, and in most repositories no secret file ever went away.
    const gone = (await diff('--name-only', '--no-renames', '--diff-filter=D')).split('\0');
    if (!gone.some((path) => secretByName(basename(path)))) return found;
    const renamed = ['--name-status', '--diff-filter=R'];
    // A partial clone has only the hashes of old files, which still show a rename without an edit.
    const renames = await diff(...renamed, '-M').catch(() => diff(...renamed, '-M100%'));
    for (const [, from = '', to = ''] of renames.matchAll(/R\d+\0([^\0]+)\0([^\0]+)\0/g))
      if (found.has(from) || secretByName(basename(from))) found.add(to);
    return found;
  }

  async #commits(selection: readonly string[], input?: string): Promise<Commit[]> {
    const printed = await this.#text(
      ['rev-list', '--format=%x00%H%x00%P%x00%an%x00%as%x00%B%x00', ...selection],
      input,
    );
    return [...printed.matchAll(/\0(\w+)\0(\w*)[^\0]*\0([^\0]*)\0([^\0]*)\0([^\0]*)\0/g)].map(
      ([, hash = '', parent, author = '', date = '', message = '']) => ({
        hash,
        parent: parent || undefined,
        author,
        date,
        message: message.trim(),
      }),
    );
  }

  /** Raw entries, grouped by the commit's hash that stands before them. */
  #changesIn(raw: string): Map<string, Change[]> {
    const changes = new Map<string, Change[]>();
    const fields = raw.split('\0').values();
    let commit = '';
    for (const field of fields) {
      if (!field.startsWith(':')) {
        commit = field;
        continue;
      }
      const [oldMode, newMode, oldHash, newHash, [letter = ''] = ''] = field.slice(1).split(' ');
      const from = letter === 'R' ? this.#fileOf(fields.next().value ?? '') : undefined;
      const file = this.#fileOf(fields.next().value ?? '');
      if (!file) continue;
      const change = { file, from, before: blobOf(oldMode, oldHash), after: blobOf(newMode, newHash) };
      if (!changes.has(commit)) changes.set(commit, []);
      changes.get(commit)?.push({ ...change, state: stateOf(letter) });
    }
    return changes;
  }

  /** A tree can be made to hold `..`, which no checkout would accept. */
  #fileOf(path: string): string | undefined {
    const isOwn = path.startsWith(this.#prefix) && !/(?:^|[/\\])\.\.?(?:[/\\]|$)/.test(path);
    return isOwn ? join(this.folder, path.slice(this.#prefix.length)) : undefined;
  }

  async #text(words: readonly string[], input?: string): Promise<string> {
    return (await this.#git(words, input)).toString();
  }

  async #optional(words: readonly string[]): Promise<string | undefined> {
    try {
      return (await this.#text(words)).trim();
    } catch (error) {
      if (error instanceof GitError) return undefined;
      throw error;
    }
  }
}

function stateOf(letter: string): string {
  return STATES[letter] ?? 'modified';
}

function blobOf(mode: string | undefined, hash: string | undefined): string | undefined {
  return mode?.startsWith('100') && !/^0+$/.test(hash ?? '0') ? hash : undefined;
}
