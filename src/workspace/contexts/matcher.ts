import { compileGlob } from '../globs.ts';
import { relativeTo } from '../paths.ts';
import type { Context } from './context.ts';
import { EVERYTHING } from './membership.ts';

/** Tells whether a file's name puts it in the context. Whether it may be read is for the gate to say. */
export function matcherOf(context: Context): (file: string) => boolean {
  const members = context.members.map(({ folder, globs }) => {
    const included = anyOf(globs.filter((glob) => !glob.startsWith('!')));
    const excluded = anyOf(globs.filter((glob) => glob.startsWith('!')).map((glob) => glob.slice(1)));
    return (file: string): boolean => {
      const path = relativeTo(folder, file);
      return path !== undefined && included(path) && !excluded(path);
    };
  });
  return (file) => members.some((holds) => holds(file));
}

/** Before a letter or a digit a backslash escapes nothing, so it is a separator as Windows writes them. */
export function withSlashes(glob: string): string {
  return glob.replace(/\\./gsu, (escaped) => escaped.replace(/^\\(?=[\p{L}\p{N}_.])/u, '/'));
}

/** A glob that names a folder takes all that is in it. Case is ignored, so `*.json` finds `EXPORT.JSON`. */
function anyOf(globs: readonly string[]): (path: string) => boolean {
  if (globs.length === 0) return () => false;
  if (globs.some((glob) => glob === EVERYTHING || /^\.\/?$/.test(glob))) return () => true;
  const matchers = globs
    .map((glob) => withSlashes(glob.normalize()).replace(/\/+$/, ''))
    .flatMap((glob) => [glob, `${glob}/**`])
    .map((glob) => compileGlob(glob, { ignoreCase: true }));
  return (path) => {
    // macOS may store an accented letter as two code points, where a typed glob has one.
    const composed = path.normalize();
    return matchers.some((matches) => matches(composed));
  };
}
