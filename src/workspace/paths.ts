import { isAbsolute, join, relative, resolve, sep } from 'node:path';
import type { Root } from '../documents/document.ts';

/** `file` relative to `folder`, with forward slashes: empty for the folder itself, `undefined` outside it. */
export function relativeTo(folder: string, file: string): string | undefined {
  // Membership asks this of every indexed file, and `relative` costs ten times what a prefix does.
  const isPlain = file.startsWith(folder) && file[folder.length] === sep && !file.includes('..');
  const path = isPlain ? file.slice(folder.length + 1) : relative(folder, file);
  if (path === '..' || path.startsWith(`..${sep}`) || isAbsolute(path)) return undefined;
  return sep === '/' ? path : path.replaceAll(sep, '/');
}

/** A folder is inside itself. */
export function isInside(folder: string, file: string): boolean {
  return relativeTo(folder, file) !== undefined;
}

/** The root that a file belongs to: of nested roots, the innermost. */
export function rootOf<T extends Root>(roots: readonly T[], file: string): T | undefined {
  let found: T | undefined;
  for (const root of roots) {
    if (isInside(root.folder, file) && root.folder.length > (found?.folder.length ?? -1)) found = root;
  }
  return found;
}

/** The path by which a file is cited, or `undefined` outside the roots. */
export function pathOf(roots: readonly Root[], file: string): string | undefined {
  const root = rootOf(roots, file);
  if (!root) return undefined;
  const path = relativeTo(root.folder, file);
  if (roots.length === 1) return path;
  return path ? `${root.name}/${path}` : root.name;
}

/** The file that a path names, as a model or a person may write it. Never a file outside the roots. */
export function fileOf(roots: readonly Root[], path: string): string | undefined {
  if (path.includes('\0')) return undefined;
  if (isAbsolute(path)) return rootOf(roots, resolve(path)) && resolve(path);
  const segments = path.split(/[\\/]/).filter((segment) => segment !== '' && segment !== '.');
  const rootName = roots.length > 1 ? segments.shift() : roots[0]?.name;
  const root = roots.find(({ name }) => name === rootName);
  if (!root) return undefined;
  const file = join(root.folder, ...segments);
  return isInside(root.folder, file) ? file : undefined;
}

/** Gives folders names that differ and can lead a cited path. Of two with one name, the first keeps it. */
export function nameRoots(folders: readonly Root[]): Root[] {
  const wanted = folders.map(({ name }) => name.replace(/[\\/[\]:#]+/g, '-').replace(/^\.{0,2}$/, 'root'));
  const given = new Set<string>();
  return folders.map(({ folder }, index) => {
    const base = wanted[index] as string;
    let name = base;
    for (let n = 2; given.has(name) || (name !== base && wanted.includes(name)); n++) name = `${base}-${n}`;
    given.add(name);
    return { name, folder };
  });
}
