import { lstatSync, mkdirSync, realpathSync, renameSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { messageOf } from '../../base/log.ts';
import { decodeUnicode } from '../../documents/encodings/unicode.ts';
import { readBytes, realPathOf, statsOf } from '../disk.ts';
import { isInside } from '../paths.ts';
import { parseTeamFile, TEAM_FILE, type TeamFile } from './team-file.ts';

/** Room for thousands of contexts, yet small enough to parse on the editor's own thread. */
const MAX_TEAM_FILE_BYTES = 1024 * 1024;

export function teamFileOf(folder: string): string {
  return join(folder, TEAM_FILE);
}

/** A folder without a team file has an empty one. */
export function loadTeamFile(folder: string): TeamFile & { readonly text: string } {
  try {
    const text = readText(folder);
    return { text, ...parseTeamFile(text) };
  } catch (error) {
    return { text: '', problems: [{ offset: 0, length: 0, message: `It cannot be used: ${messageOf(error)}.` }] };
  }
}

/** Refuses a broken file, whose author's work would otherwise be lost. */
export function editTeamFile(folder: string, edit: (text: string) => string): void {
  const { text, definitions, problems } = loadTeamFile(folder);
  if (!definitions) throw new Error(`${TEAM_FILE} was not changed, as it has a problem. ${problems[0]?.message}`);
  const edited = edit(text);
  if (edited === text) return;
  const file = realPathOf(teamFileOf(folder));
  mkdirSync(dirname(file), { recursive: true });
  // Written beside it and swapped in, so that a full disk cannot leave half a file.
  const draft = `${file}.${process.pid}-${Date.now()}.tmp`;
  writeFileSync(draft, edited, { flag: 'wx', mode: statsOf(file)?.mode });
  renameSync(draft, file);
}

function readText(folder: string): string {
  const file = teamFileOf(folder);
  const nearest = [file, dirname(file)].find((path) => lstatSync(path, { throwIfNoEntry: false }));
  if (nearest && !isInside(realPathOf(folder), realpathSync.native(nearest))) {
    throw new Error('it is a link that leads outside the workspace folder');
  }
  if (nearest !== file) return '';
  const bytes = readBytes(file, MAX_TEAM_FILE_BYTES);
  if (!bytes) throw new Error('it is larger than 1 MB');
  const text = decodeUnicode(bytes);
  if (text === undefined) throw new Error('it is not saved as UTF-8');
  return text;
}
