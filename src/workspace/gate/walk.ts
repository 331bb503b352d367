import { type Dirent, readdirSync, type Stats, statSync } from 'node:fs';
import { basename, sep } from 'node:path';
import type { FileName, Refusal } from '../../documents/document.ts';
import { stampOf, statsOf } from '../disk.ts';
import { isInside, pathOf } from '../paths.ts';
import { secretByName } from '../secrets/secret-files.ts';
import type { Admitted } from './admission.ts';
import { binaryByName, type Objection, objectionTo, unindexable } from './file-kinds.ts';
import type { FileEntry, FolderMark, Gate, RootSettings, Visitor } from './gate.ts';
import { descend, haveSameRules, type IgnoreRules, type RuledFolder } from './ignore-rules.ts';

const UNDECODABLE_NAME: Objection = { refused: 'unreadable', reason: 'Its name is not valid UTF-8. Rename it' };

export function notAFile(stats: Stats): Objection {
  return { refused: 'unreadable', reason: stats.isDirectory() ? 'A folder, not a file' : 'Not a regular file' };
}

export function nameOf(roots: readonly RootSettings[], file: string): FileName {
  return { file, path: pathOf(roots, file) ?? basename(file) };
}

/** No link is followed: what it leads to is either walked under its own name, or must not be read. So loops end. */
export function createWalker(
  roots: readonly RootSettings[],
  rules: IgnoreRules,
  admit: (file: string) => Admitted | Objection,
): Pick<Gate, 'walk' | 'inspect'> {
  const rootFolders = new Set(roots.map(({ folder }) => folder));

  function admitOwnName(file: string): Admitted | Objection {
    const admitted = admit(file);
    if ('refused' in admitted || rootFolders.has(file) || admitted.target.normalize() === file.normalize()) {
      return admitted;
    }
    return { refused: 'link', reason: `A link to ${pathOf(roots, admitted.target)}, which is read under that name` };
  }

  function inspect(file: string, admitted = admitOwnName(file)): FileEntry | Refusal {
    const name = nameOf(roots, file);
    return 'refused' in admitted ? { ...name, ...admitted } : entryOf(name, admitted.stats);
  }

  function* walkFolder(outer: RuledFolder, visitor?: Visitor): Iterable<FileEntry | Refusal> {
    // Taken before the listing, so that what changes during the walk is a change to the mark.
    const stats = visitor && statsOf(outer.folder);
    let entries: Dirent[];
    try {
      entries = readdirSync(outer.folder, { withFileTypes: true }).sort((a, b) => (a.name < b.name ? -1 : 1));
    } catch (error) {
      visitor?.entered(markOf(outer, rules.load(outer), stats, []));
      yield { ...nameOf(roots, outer.folder), ...objectionTo(error) };
      return;
    }
    const ruled = rules.load(outer, (wanted) => entries.some(({ name }) => name === wanted));
    visitor?.entered(markOf(outer, ruled, stats, entries));
    const filePrefix = ruled.folder.endsWith(sep) ? ruled.folder : ruled.folder + sep;
    const pathPrefix = roots.length > 1 ? `${ruled.root.name}/${ruled.prefix}` : ruled.prefix;
    for (const entry of entries) {
      const name = { file: filePrefix + entry.name, path: pathPrefix + entry.name };
      if (rootFolders.has(name.file)) continue;
      if (entry.isSymbolicLink()) {
        yield inspect(name.file);
        continue;
      }
      const isFolder = entry.isDirectory();
      const objection = (isFolder ? undefined : secretByName(entry.name)) ?? rules.judge(ruled, entry.name, isFolder);
      if (objection) yield { ...name, ...objection };
      else if (entry.name.includes('\ufffd') && !statsOf(name.file)) yield { ...name, ...UNDECODABLE_NAME };
      else if (!isFolder) yield statEntry(name);
      else if (visitor?.enters(name.file) ?? true) yield* walkFolder(descend(ruled, entry.name), visitor);
    }
  }

  function markOf(outer: RuledFolder, ruled: RuledFolder, stats: Stats | undefined, entries: Dirent[]): FolderMark {
    const { folder, root } = outer;
    const [ino, changedAt] = [stats?.ino, stats?.ctimeMs];
    // A folder that was only just written can change again and keep its time, so its listing is compared too.
    let names = stats && stampOf(stats) === undefined ? namesOf(entries) : undefined;
    // Rules can change without their folder: in place, above a root, or in Git's own files.
    const hasRules = folder === root.folder || ruled !== outer || entries.some(({ name }) => name === '.git');
    return {
      folder,
      change() {
        const now = statsOf(folder);
        const isSame =
          now?.ino === ino && now?.ctimeMs === changedAt && (names === undefined || names === listed(folder));
        if (isSame && now && stampOf(now) !== undefined) names = undefined;
        if (isSame && !hasRules) return undefined;
        if (!haveSameRules(ruled, rules.load(folder === root.folder ? rules.above(root) : outer))) return 'rules';
        return isSame ? undefined : 'entries';
      },
    };
  }

  function* walk(start?: string, visitor?: Visitor): Iterable<FileEntry | Refusal> {
    if (start !== undefined && !rootFolders.has(start)) {
      const admitted = admitOwnName(start);
      if ('refused' in admitted || !admitted.stats.isDirectory()) yield inspect(start, admitted);
      else yield* walkFolder(admitted.ruled, visitor);
    }
    // A root inside another is left out of the outer one's walk, and has its own.
    for (const root of roots) {
      if (start !== undefined && !isInside(start, root.folder)) continue;
      if (root.folder === start || (visitor?.enters(root.folder) ?? true))
        yield* walkFolder(rules.above(root), visitor);
    }
  }

  return { walk, inspect: (file) => inspect(file) };
}

function namesOf(entries: readonly Dirent[]): string {
  return entries
    .map(({ name }) => name)
    .sort()
    .join('/');
}

function listed(folder: string): string {
  try {
    return namesOf(readdirSync(folder, { withFileTypes: true }));
  } catch {
    return '';
  }
}

function statEntry(name: FileName): FileEntry | Refusal {
  try {
    return entryOf(name, statSync(name.file));
  } catch (error) {
    return { ...name, ...objectionTo(error) };
  }
}

function entryOf({ file, path }: FileName, stats: Stats): FileEntry | Refusal {
  const name = path.slice(path.lastIndexOf('/') + 1);
  const objection = stats.isFile() ? (binaryByName(name) ?? unindexable(name, stats.size)) : notAFile(stats);
  return objection ? { file, path, ...objection } : { file, path, bytes: stats.size, modifiedAt: stats.mtimeMs };
}
