import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';

/** Contents by relative path. */
export type Files = Readonly<Record<string, string | Uint8Array>>;

let parent: string | undefined;

/** A new temporary folder that holds `files`. It is removed when the process exits. */
export function makeFolder(files: Files = {}): string {
  parent ??= makeParent();
  const folder = mkdtempSync(join(parent, 'folder-'));
  writeFiles(folder, files);
  return folder;
}

export function writeFiles(folder: string, files: Files): void {
  for (const [path, content] of Object.entries(files)) {
    const file = join(folder, path);
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, content);
  }
}

function makeParent(): string {
  // On macOS the temporary folder lies behind a link, which would make equal paths compare as different.
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'groundwork-test-')));
  process.once('exit', () => rmSync(folder, { recursive: true, force: true, maxRetries: 3 }));
  return folder;
}
