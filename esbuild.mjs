/** Builds dist/. With `--debug` the code is left readable and has source maps. */
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import * as esbuild from 'esbuild';
import { noticesFor } from './scripts/notices.mjs';
import { ROOT } from './scripts/paths.mjs';

const DIST = join(ROOT, 'dist');

const HOST_ENTRIES = {
  extension: 'src/extension.ts',
  'index-worker': 'src/retrieval/worker.ts',
  'prompt-worker': 'src/prompt/worker.ts',
};
const WEBVIEW_ENTRIES = { chat: 'webview/chat/main.tsx', trace: 'webview/trace/main.tsx' };

/** What VS Code 1.105, the oldest that the manifest allows, runs on. */
const HOST_TARGET = 'node22';
const WEBVIEW_TARGET = 'chrome138';

const SHARED = { absWorkingDir: ROOT, bundle: true, metafile: true, legalComments: 'none', logLevel: 'warning' };

/**
 * Left to itself, each `import * as vscode` copies the whole API as it loads, which took a sixth of activation.
 * This puts one module that names the API's members in between, so that the bundle requires it once and copies nothing.
 */
const editorApi = {
  name: 'editor-api',
  setup(build) {
    build.onResolve({ filter: /^vscode$/ }, ({ path, namespace }) =>
      namespace === 'editor-api' ? { path, external: true } : { path, namespace: 'editor-api' },
    );
    build.onLoad({ filter: /^/, namespace: 'editor-api' }, () => {
      const types = readFileSync(join(ROOT, 'node_modules/@types/vscode/index.d.ts'), 'utf8');
      const members = types.matchAll(
        /^(?:\t| {4})export (?:abstract )?(?:class|const|enum|function|namespace) (\w+)/gm,
      );
      return { contents: `export { ${[...new Set(members.map(([, name]) => name))]} } from 'vscode';` };
    });
  },
};

export async function build({ debug = false } = {}) {
  rmSync(DIST, { recursive: true, force: true });
  const metafiles = await Promise.all([buildHost(debug), buildWebviews(debug)]);
  writeFileSync(join(DIST, 'THIRD-PARTY-NOTICES.txt'), noticesFor(metafiles));
}

/**
 * Each `await import()` in the source becomes a file of its own, so activation reads none of the SDKs, and code that
 * several files need is shipped once. esbuild splits only ES modules, hence the second step to CommonJS.
 */
async function buildHost(debug) {
  const { outputFiles, metafile } = await esbuild.build({
    ...SHARED,
    entryPoints: HOST_ENTRIES,
    outdir: DIST,
    outExtension: { '.js': '.cjs' },
    chunkNames: 'chunks/[name]-[hash]',
    platform: 'node',
    target: HOST_TARGET,
    format: 'esm',
    splitting: true,
    plugins: [editorApi],
    // The `main` of jsonc-parser is UMD, whose `require` calls no bundler can follow.
    mainFields: ['module', 'main'],
    sourcemap: debug && 'inline',
    write: false,
  });
  await Promise.all(outputFiles.map((file) => writeAsCommonJs(file, debug)));
  return metafile;
}

async function writeAsCommonJs({ path, text }, debug) {
  const { code } = await esbuild.transform(withPlainExports(text), {
    banner: '"use strict";',
    platform: 'node',
    target: HOST_TARGET,
    format: 'cjs',
    supported: { 'dynamic-import': false },
    minify: !debug,
    sourcemap: debug && 'inline',
    logLevel: 'warning',
  });
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, code);
}

/** esbuild would define each export twice as a file loads. One object does the same in far less of activation's time. */
function withPlainExports(code) {
  return code.replace(/\nexport \{([^}]+)\};\n(?=$|\/\/# sourceMappingURL)/, (_statement, list) => {
    const getters = list.split(',').map((item) => {
      const [local, exported = local] = item.trim().split(' as ');
      return `get ${exported}() { return ${local}; }`;
    });
    return `\nmodule.exports = { __esModule: true, ${getters} };\n`;
  });
}

async function buildWebviews(debug) {
  const { metafile } = await esbuild.build({
    ...SHARED,
    entryPoints: WEBVIEW_ENTRIES,
    outdir: join(DIST, 'webview'),
    assetNames: '[name]',
    loader: { '.ttf': 'file' },
    target: WEBVIEW_TARGET,
    minify: !debug,
    sourcemap: debug && 'inline',
  });
  return metafile;
}

if (import.meta.main) await build({ debug: process.argv.includes('--debug') });
