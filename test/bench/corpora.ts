/** The source trees that the benchmarks run on. Each is fetched once, into a cache outside the checkout. */
import { execFileSync } from 'node:child_process';
import {
  cpSync,
  existsSync,
  globSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
} from 'node:fs';
import { join } from 'node:path';
import { CACHE } from '../../scripts/paths.mjs';

export const BENCH_CACHE = join(CACHE, 'bench');

const TARGET_BYTES = 30_000_000;
/** Groundwork would skip these and its peers would not, which would make the comparison unfair. */
const GENERATED = /generated\b.*DO NOT EDIT|@generated/i;

/** Builds a folder beside its place and then moves it there, so that an interrupted run leaves nothing half made. */
export function cached(name: string, build: (folder: string) => void): string {
  const folder = join(BENCH_CACHE, name);
  if (existsSync(folder)) return folder;
  console.log(`  Preparing ${name} in ${BENCH_CACHE}. This happens once.`);
  const draft = `${folder}.${process.pid}`;
  mkdirSync(draft, { recursive: true });
  try {
    build(draft);
    renameSync(draft, folder);
  } finally {
    rmSync(draft, { recursive: true, force: true });
  }
  return folder;
}

function unpack(folder: string, download: string[], extract: (archive: string) => string[]): void {
  const run = ([program = '', ...parameters]: string[]) =>
    execFileSync(program, parameters, { cwd: folder, stdio: 'pipe' });
  run(download);
  const [archive = ''] = readdirSync(folder);
  run(extract(archive));
  rmSync(join(folder, archive));
}

export function npmPackage(spec: string): string {
  const folder = cached(`npm-${spec.replace('/', '-')}`, (draft) =>
    unpack(draft, ['npm', 'pack', spec], (archive) => ['tar', 'xzf', archive]),
  );
  return join(folder, 'package');
}

/** Needs Debian 12's package lists (`apt-get update`). Nothing is installed. */
export function debianPackage(name: string): string {
  return cached(`debian-${name}`, (draft) =>
    unpack(draft, ['apt-get', 'download', name], (archive) => ['dpkg', '-x', archive, '.']),
  );
}

/** A folder with about 30 MB of real source: Python's and Go's standard libraries, and zod in TypeScript. */
export function realSource(): string {
  return cached('source-30mb', (draft) => {
    const sources = [
      ['typescript', join(npmPackage('zod@4.3.6'), 'src'), '**/*.ts'],
      ['python', join(debianPackage('libpython3.11-stdlib'), 'usr/lib/python3.11'), '**/*.py'],
      ['go', join(debianPackage('golang-1.19-src'), 'usr/share/go-1.19/src'), '**/*.go'],
    ] as const;
    let bytes = 0;
    for (const [name, folder, glob] of sources) {
      for (const path of globSync(glob, { cwd: folder }).sort()) {
        const stats = statSync(join(folder, path), { throwIfNoEntry: false });
        if (bytes >= TARGET_BYTES || !stats?.isFile() || /^(cmd|vendor)\/|testdata\//.test(path)) continue;
        if (GENERATED.test(readFileSync(join(folder, path), 'utf8').slice(0, 2000))) continue;
        cpSync(join(folder, path), join(draft, name, path), { dereference: true });
        bytes += stats.size;
      }
    }
  });
}

/** Ten copies of `realSource`, side by side. */
export function realSourceTimesTen(): string {
  const source = realSource();
  return cached('source-300mb', (draft) => {
    for (let copy = 0; copy < 10; copy++) cpSync(source, join(draft, `copy-${copy}`), { recursive: true });
  });
}
