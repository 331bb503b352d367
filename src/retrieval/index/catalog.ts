import { dirname } from 'node:path';
import { isRefusal, type Refusal } from '../../documents/document.ts';
import type { Context } from '../../workspace/contexts/context.ts';
import { matcherOf } from '../../workspace/contexts/matcher.ts';
import type { FileEntry } from '../../workspace/gate/gate.ts';
import type { SearchScope } from '../corpus.ts';

/** More than the contexts of any workspace; it only stops edited definitions from piling up. */
const MAX_MATCHERS = 100;

/** What the walk found: the files that may be searched, and those that were passed over. The index may lag behind it. */
export class Catalog {
  readonly entries = new Map<string, FileEntry>();
  readonly skipped = new Map<string, Refusal>();
  /** Goes up with every change. */
  version = 0;
  /** The files in each folder, and the folders that lead to others. */
  readonly #children = new Map<string, Set<string>>();
  readonly #matchers = new Map<string, (file: string) => boolean>();

  set(found: FileEntry | Refusal): void {
    const known = this.entries.get(found.file) ?? this.skipped.get(found.file);
    if (known && describe(known) === describe(found)) return;
    this.delete(found.file);
    if (!isRefusal(found)) this.entries.set(found.file, found);
    else if (found.refused !== 'missing') this.skipped.set(found.file, found);
    else return;
    for (let child = found.file, folder = dirname(child); folder !== child; child = folder, folder = dirname(folder)) {
      const siblings = this.#children.get(folder);
      if (siblings?.add(child)) break;
      this.#children.set(folder, new Set([child]));
    }
  }

  delete(file: string): void {
    this.entries.delete(file);
    this.skipped.delete(file);
    this.version++;
    for (let child = file; !this.#children.has(child) && !this.#holds(child); child = dirname(child)) {
      const siblings = this.#children.get(dirname(child));
      if (!siblings?.delete(child) || siblings.size > 0) break;
      this.#children.delete(dirname(child));
    }
  }

  /** A file or folder, if it is in the catalog, and all below it but for the folders that are `spared`. */
  filesAt(start: string, spared: ReadonlySet<string>): string[] {
    if (spared.has(start)) return [];
    const below = [...(this.#children.get(start) ?? [])];
    return [...(this.#holds(start) ? [start] : []), ...below.flatMap((child) => this.filesAt(child, spared))];
  }

  #holds(file: string): boolean {
    return this.entries.has(file) || this.skipped.has(file);
  }

  isInIgnoredFolder(file: string): boolean {
    for (let child = file, folder = dirname(file); folder !== child; child = folder, folder = dirname(folder)) {
      if (this.skipped.get(folder)?.refused === 'ignored') return true;
    }
    return false;
  }

  /** `matcherOf`, remembering its answers: globs are too slow to run over every file at every keystroke. */
  matcherOf(context: Context): (file: string) => boolean {
    const key = JSON.stringify(context.members);
    let matcher = this.#matchers.get(key);
    if (!matcher) {
      if (this.#matchers.size >= MAX_MATCHERS) this.#matchers.clear();
      matcher = remembering(matcherOf(context));
      this.#matchers.set(key, matcher);
    }
    return matcher;
  }

  /** Tells whether a file may be found. */
  admitting(scope: SearchScope): (file: string) => boolean {
    const holds = this.holding(scope);
    return (file) => holds(file) && this.entries.has(file);
  }

  /** Tells whether a file is in the scope, be it searched or not. */
  holding({ contexts, files, excluded }: SearchScope): (file: string) => boolean {
    const matchers = contexts.map((context) => this.matcherOf(context));
    const [named, out] = [new Set(files), new Set(excluded)];
    return (file) => (named.has(file) || matchers.some((holds) => holds(file))) && !out.has(file);
  }

  entriesOf(scope: SearchScope): FileEntry[] {
    const admits = this.admitting(scope);
    return [...this.entries.values()].filter(({ file }) => admits(file));
  }
}

function describe(found: FileEntry | Refusal): string {
  return isRefusal(found) ? found.reason : `${found.bytes} ${found.modifiedAt}`;
}

function remembering(holds: (file: string) => boolean): (file: string) => boolean {
  const answers = new Map<string, boolean>();
  return (file) => {
    let answer = answers.get(file);
    if (answer === undefined) {
      answer = holds(file);
      answers.set(file, answer);
    }
    return answer;
  };
}

/** By code unit, which unlike the locale's order is the same on every machine. */
export function byPath(a: { readonly path: string }, b: { readonly path: string }): number {
  return a.path < b.path ? -1 : a.path > b.path ? 1 : 0;
}
