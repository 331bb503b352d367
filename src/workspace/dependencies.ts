import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import type { Root } from '../documents/document.ts';
import { statsOf } from './disk.ts';
import { fileOf, isInside } from './paths.ts';

const PACKAGES = /(?:^|\/)(?:node_modules|(?:site|dist)-packages)\//g;
/** From the folder of the packages, or of the Python environment around them, which is usually what Git ignores. */
const INSTALLED = /(?<=^|\/)(?:node_modules|(?:[^/]+\/lib(?:64)?\/(?:(?:python|pypy)[^/]*\/)?)?site-packages)\//i;

/** How many folders of a path lie above the installed packages that it leads into, if it leads into any. */
export function depthOfPackages(path: string): number | undefined {
  const index = INSTALLED.exec(path)?.index;
  return index === undefined ? undefined : path.slice(0, index).split('/').length - 1;
}

/** `flask/app.py` of `/usr/lib/python3/site-packages/flask/app.py`. */
export function pathInPackages(path: string): string | undefined {
  const last = [...path.matchAll(PACKAGES)].at(-1);
  return last && path.slice(last.index + last[0].length);
}

/** The installed file that a path means, be it another machine's or just `express/lib/view.js`. No index knows it. */
export function findDependency(roots: readonly Root[], path: string): string | undefined {
  const inPackages = pathInPackages(path);
  if (!inPackages && (!path.includes('/') || /^(?:[/~.]|[a-z]:)/i.test(path))) return undefined;
  const parts = path.split('/');
  // Each end of the path, for a package that is installed in a subfolder or inside another.
  const ends = parts.map((_, index) => parts.slice(index).join('/')).filter((end) => pathInPackages(end));
  const isPython = /\.pyi?$/.test(path);
  return roots
    .flatMap(({ folder }) => {
      const homes = isPython ? sitePackagesIn(folder) : [join(folder, 'node_modules')];
      const files = [...ends.map((end) => join(folder, end)), ...homes.map((home) => join(home, inPackages ?? path))];
      return files.filter((file) => isInside(folder, file));
    })
    .find((file) => statsOf(file)?.isFile());
}

/** The installed files whose paths go on from what was typed, within one folder. */
export function completeDependency(roots: readonly Root[], typed: string): string[] {
  const end = typed.lastIndexOf('/') + 1;
  const folder = pathInPackages(typed) === undefined ? undefined : fileOf(roots, typed.slice(0, end));
  if (!folder) return [findDependency(roots, typed) ?? []].flat();
  return entriesOf(folder)
    .filter((name) => name.startsWith(typed.slice(end)))
    .map((name) => join(folder, name))
    .filter((file) => statsOf(file)?.isFile());
}

/** Of the environments that lie directly in a folder. */
function sitePackagesIn(folder: string): string[] {
  return entriesOf(folder)
    .map((name) => join(folder, name))
    .filter((environment) => statsOf(join(environment, 'pyvenv.cfg')) || statsOf(join(environment, 'conda-meta')))
    .flatMap((environment) => [
      ...entriesOf(join(environment, 'lib')).map((version) => join(environment, 'lib', version, 'site-packages')),
      join(environment, 'Lib', 'site-packages'),
    ]);
}

/** In a fixed order, and none if the folder cannot be read. */
function entriesOf(folder: string): string[] {
  try {
    return readdirSync(folder).sort();
  } catch {
    return [];
  }
}
