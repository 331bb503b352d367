import type { Root } from '../../documents/document.ts';
import { statsOf } from '../disk.ts';
import { relativeTo, rootOf } from '../paths.ts';
import type { Context } from './context.ts';

export const EVERYTHING = '**';

export function folderContext(folder: string, name: string, tokenCap: number): Context {
  return {
    id: `folder:${folder}`,
    name,
    kind: 'folder',
    members: [{ folder, globs: [EVERYTHING] }],
    tokenCap,
    pins: [],
    activeByDefault: true,
  };
}

/** The globs that put these files and folders in a context, by the folder of their root. */
export function globsByFolder(roots: readonly Root[], files: readonly string[]): Map<string, string[]> {
  const globs = new Map<string, string[]>();
  for (const file of files) {
    const folder = rootOf(roots, file)?.folder;
    if (folder === undefined) continue;
    const path = escapeGlob(relativeTo(folder, file) ?? '');
    const glob = path === '' ? EVERYTHING : statsOf(file)?.isDirectory() ? `${path}/**` : path;
    globs.set(folder, [...(globs.get(folder) ?? []), glob]);
  }
  return globs;
}

/** The glob that matches just this path. */
export function escapeGlob(path: string): string {
  return path.replace(/[\\*?[\]{}]|^!/g, '\\$&');
}
