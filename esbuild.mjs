/** Builds dist/. With `--debug` the code is left readable and has source maps. */
import { existsSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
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

const existing = (entries) => Object.fromEntries(Object.entries(entries).filter(([, f]) => existsSync(join(ROOT, f))));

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
    entryPoints: existing(HOST_ENTRIES),
    outdir: DIST,
    outExtension: { '.js': '.cjs' },
    chunkNames: 'chunks/[name]-[hash]',
    platform: 'node',
    target: HOST_TARGET,
    format: 'esm',
    splitting: true,
    external: ['vscode'],
    // The `main` of jsonc-parser is UMD, whose `require` calls no bundler can follow.
    mainFields: ['module', 'main'],
    sourcemap: debug && 'inline',
    write: false,
  });
  await Promise.all(outputFiles.map((file) => writeAsCommonJs(file, debug)));
  return metafile;
}

async function writeAsCommonJs({ path, text }, debug) {
  const { code } = await esbuild.transform(text, {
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

async function buildWebviews(debug) {
  const { metafile } = await esbuild.build({
    ...SHARED,
    entryPoints: existing(WEBVIEW_ENTRIES),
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
