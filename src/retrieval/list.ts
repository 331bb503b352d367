import type { RefusalKind } from '../documents/document.ts';
import { compileGlob } from '../workspace/globs.ts';
import type { Listing, ListRequest } from './corpus.ts';
import { byPath, type Catalog } from './index/catalog.ts';

/** Left out for what they hold, and not because the user keeps them private. */
export const LISTABLE: readonly RefusalKind[] = ['generated', 'binary', 'no-text', 'too-large', 'unreadable'];

export function list(catalog: Catalog, { glob, contains, limit, ...scope }: ListRequest): Listing {
  const matches = globMatcher(glob);
  const wanted = contains?.normalize().toLowerCase().replaceAll('\\', '/') ?? '';
  const found = catalog
    .entriesOf(scope)
    .filter(({ path }) => matches(path.normalize()))
    .map((entry) => ({ entry, distance: wanted ? distanceOf(entry.path.normalize().toLowerCase(), wanted) : 0 }))
    .filter(({ distance }) => distance < Infinity)
    .sort((a, b) => a.distance - b.distance || byPath(a.entry, b.entry));
  const files = found.slice(0, Math.max(0, limit)).map(({ entry: { file, path, bytes } }) => ({ file, path, bytes }));
  const holds = catalog.holding(scope);
  const skipped = (wanted ? [] : [...catalog.skipped.values()])
    .filter(({ file, path, refused }) => LISTABLE.includes(refused) && holds(file) && matches(path.normalize()))
    .sort(byPath);
  return { files, total: found.length, skipped: skipped.slice(0, Math.max(0, limit)), skippedTotal: skipped.length };
}

/** As in an ignore file, a glob with no slash matches at any depth, and one that names a folder takes all in it. */
export function globMatcher(written = ''): (path: string) => boolean {
  // Models write "." or "/" for everything, and lead a path with either.
  const glob = written.replace(/^\.?(?:\/|$)/, '');
  if (!glob) return () => true;
  const anchored = glob.includes('/') ? glob.replace(/\/+$/, '') : `**/${glob}`;
  const matchers = [anchored, `${anchored}/**`].map((each) => compileGlob(each.normalize(), { ignoreCase: true }));
  return (path) => matchers.some((matches) => matches(path));
}

/** The start of the file's name beats the rest of it, which beats its folders; then the shorter path wins. */
function distanceOf(path: string, wanted: string): number {
  if (!path.includes(wanted)) return Infinity;
  const name = path.slice(path.lastIndexOf('/') + 1);
  const place =
    name === wanted || name.startsWith(`${wanted}.`) ? 0 : name.startsWith(wanted) ? 1 : name.includes(wanted) ? 2 : 3;
  return place + path.length / (path.length + 1);
}
