import { dirname } from 'node:path';

export interface SizedFile {
  readonly file: string;
  /** With forward slashes. */
  readonly path: string;
  readonly bytes: number;
}

/** A file, or a folder with the files under it by their paths from there. */
export interface Branch {
  /** A chain of folders that hold nothing else is one branch, such as `src/main/java`. */
  readonly name: string;
  readonly file: string;
  readonly bytes: number;
  readonly files?: readonly SizedFile[];
}

/** One level of the tree that the files form, in the Explorer's order: folders first, then by name. */
export function branchesOf(files: readonly SizedFile[]): Branch[] {
  const collator = new Intl.Collator(undefined, { numeric: true });
  return [...Map.groupBy(files, ({ path }) => path.split('/', 1)[0] as string)]
    .map(([name, group]) => branchOf(name, group))
    .sort((a, b) => Number(!a.files) - Number(!b.files) || collator.compare(a.name, b.name));
}

function branchOf(name: string, group: readonly SizedFile[]): Branch {
  const first = group[0] as SizedFile;
  if (first.path === name) return { name, file: first.file, bytes: first.bytes };
  const slash = first.path.indexOf('/', name.length + 1);
  if (slash > 0 && group.every(({ path }) => path.startsWith(first.path.slice(0, slash + 1)))) {
    return branchOf(first.path.slice(0, slash), group);
  }
  const below = first.path.slice(name.length + 1).split('/');
  return {
    name,
    file: below.reduce((folder) => dirname(folder), first.file),
    bytes: group.reduce((sum, { bytes }) => sum + bytes, 0),
    files: group.map((entry) => ({ ...entry, path: entry.path.slice(name.length + 1) })),
  };
}

/** Every folder on the files' paths, each before those inside it. */
export function foldersOf(files: readonly SizedFile[]): string[] {
  const folders = new Set<string>();
  for (const { file, path } of files) {
    let folder = file;
    for (let depth = path.split('/').length; depth > 1; depth--) {
      folder = dirname(folder);
      folders.add(folder);
    }
  }
  return [...folders].sort();
}
