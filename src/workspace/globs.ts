import picomatch from 'picomatch';

/** Matches a relative path as the editor's globs do: `*`, `**`, `?`, `[a-z]` and `{a,b}`, hidden files included. */
export function compileGlob(glob: string, { ignoreCase }: { readonly ignoreCase: boolean }): (path: string) => boolean {
  // picomatch hands parentheses and bars to the regular expression, but routes such as `app/(shop)` mean them literally.
  const literal = glob.replace(/\\.|[()|+"]/g, (found) => (found.length === 1 ? `\\${found}` : found));
  const pattern = literal.replace(/^\.?\/+|\/+$/g, '');
  if (pattern === '') return () => false;
  const expression = picomatch.makeRe(pattern, { dot: true, nonegate: true, noextglob: true, nocase: ignoreCase });
  return (path) => expression.test(path);
}
