/** Builds the extension and writes groundwork.vsix. */
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createVSIX } from '@vscode/vsce';
import { build } from '../esbuild.mjs';
import { ROOT, VSIX } from './paths.mjs';

const README = 'dist/README.md';

/** The editor's page for an extension loads images and follows links only by web address, and there is none yet. */
function withoutLocalTargets(markdown) {
  return markdown
    .replace(/!\[[^\]]*\]\((?!https:)[^)]*\)\n{0,2}/g, '')
    .replace(/(`[^`\n]*`)|\[([^\]]*)\]\((?!https?:|#)[^)]*\)/g, '$1$2');
}

await build();
const readme = readFileSync(join(ROOT, 'README.md'), 'utf8');
writeFileSync(join(ROOT, README), withoutLocalTargets(readme));
await createVSIX({
  cwd: ROOT,
  packagePath: VSIX,
  readmePath: README,
  dependencies: false,
  allowMissingRepository: true,
  rewriteRelativeLinks: false,
});
