import { type Dirent, readdirSync, type Stats, statSync } from 'node:fs';
import { basename, sep } from 'node:path';
import type { FileName, Refusal } from '../../documents/document.ts';
import { statsOf } from '../disk.ts';
import { isInside, pathOf } from '../paths.ts';
import { secretByName } from '../secrets/secret-files.ts';
import type { Admitted } from './admission.ts';
import { binaryByName, type Objection, objectionTo, unindexable } from './file-kinds.ts';
import type { FileEntry, Gate, RootSettings } from './gate.ts';
import { descend, type IgnoreRules, type RuledFolder } from './ignore-rules.ts';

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

  function* walkFolder(outer: RuledFolder): Iterable<FileEntry | Refusal> {
    let entries: Dirent[];
    try {
      entries = readdirSync(outer.folder, { withFileTypes: true }).sort((a, b) => (a.name < b.name ? -1 : 1));
    } catch (error) {
      yield { ...nameOf(roots, outer.folder), ...objectionTo(error) };
      return;
    }
    const ruled = rules.load(outer, (wanted) => entries.some(({ name }) => name === wanted));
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
      else if (isFolder) yield* walkFolder(descend(ruled, entry.name));
      else yield statEntry(name);
    }
  }

  function* walk(start?: string): Iterable<FileEntry | Refusal> {
    if (start !== undefined && !rootFolders.has(start)) {
      const admitted = admitOwnName(start);
      if ('refused' in admitted || !admitted.stats.isDirectory()) yield inspect(start, admitted);
      else yield* walkFolder(admitted.ruled);
    }
    // A root inside another is left out of the outer one's walk, and has its own.
    for (const root of roots) {
      if (start === undefined || isInside(start, root.folder)) yield* walkFolder(rules.above(root));
    }
  }

  return { walk, inspect: (file) => inspect(file) };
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
