import { basename, dirname, join, relative, sep } from 'node:path';
import ignore, { type Ignore } from 'ignore';
import { statsOf } from '../disk.ts';
import { compileGlob } from '../globs.ts';
import { isInside, pathOf } from '../paths.ts';
import type { Objection } from './file-kinds.ts';
import type { RootSettings } from './gate.ts';
import { findGitFiles } from './git-files.ts';
import { createParsedReader, IGNORES_CASE, parseRules } from './rule-files.ts';

/** The rules of one ignore file, as they stand in one folder. */
interface Layer {
  readonly rules: Ignore;
  readonly text: string;
  /** `undefined` for the built-in rules. */
  readonly file?: string;
  /** The folder's path from where the rules apply: empty, or ending in a slash. */
  readonly prefix: string;
}

/** A folder, with the rules that hold for its entries. */
export interface RuledFolder {
  readonly root: RootSettings;
  readonly folder: string;
  /** The folder's path from its root: empty, or ending in a slash. */
  readonly prefix: string;
  /** The first layer with an opinion decides. */
  readonly layers: readonly Layer[];
}

export interface IgnoreRules {
  /** A root, before its own ignore files are loaded. */
  above(root: RootSettings): RuledFolder;
  /** Adds the folder's own ignore files. `has` spares looking for those that its listing does not show. */
  load(ruled: RuledFolder, has?: (name: string) => boolean): RuledFolder;
  judge(ruled: RuledFolder, name: string, isFolder: boolean): Objection | undefined;
}

export const OWN_IGNORE_FILE = '.groundworkignore';
export const GIT_IGNORE_FILE = '.gitignore';
/** These may hold credentials and every old version of a secret, so no rule brings them back. */
const VERSION_CONTROL = /^\.(git|hg|svn|jj)$/i;
/** `.groundworkignore` can bring these back. It is among them, as it lists what the user keeps private. */
const BUILT_IN = `node_modules/ bower_components/ __pycache__/ .venv/ site-packages/ .tox/ .mypy_cache/ .pytest_cache/
  .DS_Store ${OWN_IGNORE_FILE}`.replace(/\s+/g, '\n');

export function createIgnoreRules(roots: readonly RootSettings[]): IgnoreRules {
  const readRules = createParsedReader(parseRules);
  const gitFiles = findGitFiles();
  const builtIn: Layer = { rules: parseRules(BUILT_IN), text: BUILT_IN, prefix: '' };
  const excludes = new Map(roots.map((root) => [root, compileExcludes(root)]));

  function layerOf(file: string): Layer[] {
    const read = readRules(file);
    return read ? [{ rules: read.parsed, text: read.text, file, prefix: '' }] : [];
  }

  function load(ruled: RuledFolder, has: (name: string) => boolean = () => true): RuledFolder {
    const files = [OWN_IGNORE_FILE, GIT_IGNORE_FILE].filter(has).map((name) => join(ruled.folder, name));
    if (has('.git')) files.push(...gitFiles.ofRepository(ruled.folder));
    const added = files.flatMap(layerOf);
    return added.length === 0 ? ruled : { ...ruled, layers: [...added, ...ruled.layers].sort(byPrecedence) };
  }

  function above(root: RootSettings): RuledFolder {
    const top = topOf(root.folder, roots);
    let ruled: RuledFolder = { root, folder: top, prefix: '', layers: [] };
    let isInRepository = statsOf(join(top, '.git')) !== undefined;
    for (const name of relative(top, root.folder).split(sep).filter(Boolean)) {
      ruled = load(ruled);
      // Whoever opens an ignored folder, such as a package in node_modules, means to read it.
      if (firstOpinion(ruled.layers, `${name}/`)) {
        ruled = { ...ruled, layers: [] };
        isInRepository = false;
      }
      ruled = descend(ruled, name);
    }
    // What a user keeps out of every repository is no less private in a folder that is in none.
    const user = isInRepository ? [] : layerOf(gitFiles.ofUser(root.folder));
    return { root, folder: root.folder, prefix: '', layers: [builtIn, ...ruled.layers, ...user].sort(byPrecedence) };
  }

  function judge(
    { root, folder, prefix, layers }: RuledFolder,
    name: string,
    isFolder: boolean,
  ): Objection | undefined {
    if (VERSION_CONTROL.test(name)) return { refused: 'ignored', reason: 'Version control data, which is never read' };
    const glob = excludes.get(root)?.(prefix + name, folder, name);
    if (glob) return { refused: 'ignored', reason: `Ignored by "${glob}" in the files.exclude setting` };
    const found = firstOpinion(layers, isFolder ? `${name}/` : name);
    if (!found) return undefined;
    const { file, pattern, line } = found;
    const place = file ? `${pathOf(roots, file) ?? file}, line ${line}` : 'the built-in rules';
    return { refused: 'ignored', reason: `Ignored by "${pattern.trim()}" in ${place}` };
  }

  return { above, load, judge };
}

/** A subfolder that is not ignored, before its own ignore files are loaded. */
export function descend({ root, folder, prefix, layers }: RuledFolder, name: string): RuledFolder {
  return {
    root,
    folder: join(folder, name),
    prefix: `${prefix}${name}/`,
    layers: layers.map((layer) => {
      const path = `${layer.prefix}${name}/`;
      if (!layer.rules.ignores(path)) return { ...layer, prefix: path };
      // A stronger layer brought the folder back. This one would still ignore all that is in it, for being in it.
      const pardon = { pattern: `!/${path.replace(/[\\*?[\]]/g, '\\$&')}` };
      const rules = ignore({ ignoreCase: IGNORES_CASE, allowRelativePaths: true }).add([layer.rules, pardon]);
      return { ...layer, rules, prefix: path };
    }),
  };
}

/** Git and the built-in rules ignore installed packages for their bulk. What the user keeps from Groundwork stays private. */
export function withOwnRulesOnly(ruled: RuledFolder): RuledFolder {
  return { ...ruled, layers: ruled.layers.filter(({ file }) => file && basename(file) === OWN_IGNORE_FILE) };
}

export function haveSameRules(a: RuledFolder, b: RuledFolder): boolean {
  return a.layers.length === b.layers.length && a.layers.every(({ text }, at) => text === b.layers[at]?.text);
}

/** The rule that ignores the entry, unless a stronger layer brings it back. */
function firstOpinion(
  layers: readonly Layer[],
  entry: string,
): { file?: string; pattern: string; line?: string } | undefined {
  for (const { rules, file, prefix } of layers) {
    const { rule, unignored } = rules.test(prefix + entry);
    if (rule) return { file, pattern: rule.pattern, line: rule.mark };
    if (unignored) return undefined;
  }
  return undefined;
}

/** Groundwork's own files, the built-in rules, then Git's. The sort is stable, so deeper files stay ahead. */
function byPrecedence(a: Layer, b: Layer): number {
  const rank = ({ file }: Layer): number => (file === undefined ? 1 : basename(file) === OWN_IGNORE_FILE ? 0 : 2);
  return rank(a) - rank(b);
}

/** The highest folder whose ignore files reach a root: the top of its repository, or a root around it. */
function topOf(rootFolder: string, roots: readonly RootSettings[]): string {
  let top = rootFolder;
  for (let folder = rootFolder; ; folder = dirname(folder)) {
    if (statsOf(join(folder, '.git'))) return folder;
    if (roots.some((root) => isInside(root.folder, folder))) top = folder;
    if (folder === dirname(folder)) return top;
  }
}

/** Returns the glob of `files.exclude` that hides an entry, if one does. */
function compileExcludes(root: RootSettings): (path: string, folder: string, name: string) => string | undefined {
  const globs = [...root.exclude.map((glob) => ({ glob, when: undefined })), ...(root.excludeBeside ?? [])].map(
    (entry) => ({ ...entry, matches: compileGlob(entry.glob, { ignoreCase: IGNORES_CASE }) }),
  );
  const hasSibling = (folder: string, name: string, when: string): boolean =>
    statsOf(
      join(
        folder,
        when.replace('$(basename)', () => name.replace(/\.[^.]*$/, '')),
      ),
    ) !== undefined;
  return (path, folder, name) =>
    globs.find(({ matches, when }) => matches(path) && (when === undefined || hasSibling(folder, name, when)))?.glob;
}
