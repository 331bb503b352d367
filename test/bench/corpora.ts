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

const BENCH_CACHE = join(CACHE, 'bench');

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

/** A source package, which has the tests and manuals that a wheel leaves out. Needs Python 3 with pip. */
export function pypiSource(name: string, version: string): string {
  const download = ['python3', '-m', 'pip', 'download', '--no-deps', '--no-binary', name, `${name}==${version}`];
  return cached(`pypi-${name}-${version}`, (draft) =>
    unpack(draft, download, (archive) => ['tar', 'xzf', archive, '--strip-components=1']),
  );
}

/** Needs Debian 12's package lists (`apt-get update`). Nothing is installed. */
export function debianPackage(name: string): string {
  return cached(`debian-${name}`, (draft) =>
    unpack(draft, ['apt-get', 'download', name], (archive) => ['dpkg', '-x', archive, '.']),
  );
}

type Source = readonly [name: string, folder: string, glob: string];

/** Copies files in the order of their paths, until there are enough bytes. */
function fill(draft: string, sources: readonly Source[], targetBytes: number): void {
  let bytes = 0;
  for (const [name, folder, glob] of sources) {
    for (const path of globSync(glob, { cwd: folder }).sort()) {
      const stats = statSync(join(folder, path), { throwIfNoEntry: false });
      if (bytes >= targetBytes || !stats?.isFile() || /^(cmd|vendor)\/|testdata\//.test(path)) continue;
      if (GENERATED.test(readFileSync(join(folder, path), 'utf8').slice(0, 2000))) continue;
      cpSync(join(folder, path), join(draft, name, path), { dereference: true });
      bytes += stats.size;
    }
  }
}

/** A folder with about 30 MB of real source: Python's and Go's standard libraries, and zod in TypeScript. */
export function realSource(): string {
  return cached('source-30mb', (draft) => {
    const sources: Source[] = [
      ['typescript', join(npmPackage('zod@4.3.6'), 'src'), '**/*.ts'],
      ['python', join(debianPackage('libpython3.11-stdlib'), 'usr/lib/python3.11'), '**/*.py'],
      ['go', join(debianPackage('golang-1.19-src'), 'usr/share/go-1.19/src'), '**/*.go'],
    ];
    fill(draft, sources, TARGET_BYTES);
  });
}

/** `realSource` and nine times as much of Linux. Copies would add no new words, which flatters an index. */
export function realSourceTimesTen(): string {
  return cached('source-with-linux-300mb', (draft) => {
    cpSync(realSource(), draft, { recursive: true });
    const archive = join(debianPackage('linux-source-6.1'), 'usr/src/linux-source-6.1.tar.xz');
    const unpacked = join(draft, 'unpacked');
    mkdirSync(unpacked);
    execFileSync('tar', ['xf', archive, '-C', unpacked, '--strip-components=1', '--wildcards', '*.c']);
    fill(draft, [['linux', unpacked, '**/*.c']], 9 * TARGET_BYTES);
    rmSync(unpacked, { recursive: true });
  });
}
