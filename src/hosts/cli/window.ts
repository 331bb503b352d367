import { basename, join } from 'node:path';
import { type ParseError, parse } from 'jsonc-parser';
import type * as z from 'zod/mini';
import { SETTINGS } from '../../app/settings.ts';
import {
  type EditorWindow,
  editorWindow,
  SETTINGS_FILE,
  type WrittenSettings,
  writtenSettings,
} from '../../app/shared-settings.ts';
import { messageOf } from '../../base/log.ts';
import { validate } from '../../base/validation.ts';
import { readBytes, realPathOf, statsOf } from '../../workspace/disk.ts';
import { isInside, nameRoots } from '../../workspace/paths.ts';

const MAX_SETTINGS_BYTES = 4 * 1024 * 1024;

/**
 * The folders and settings that a call in `folder` works with: those of the editor's window when the call comes from
 * its terminal and lies in one of its folders, else those that a window on `folder` would have. The result reads them
 * anew each time, so that a long-running command follows them.
 */
export function findWindow(folder: string, home: string): () => EditorWindow {
  const file = process.env.GROUNDWORK_WINDOW;
  const first = file ? readJson(file, editorWindow) : undefined;
  if (!file || !first?.roots.some((root) => isInside(realPathOf(root.folder), folder)))
    return () => windowOn(folder, home);
  return () => {
    // The window may have closed a folder since. Its files are still read, so its settings must still hold.
    const { trusted, roots } = readJson(file, editorWindow) ?? first;
    return { trusted, roots: first.roots.map((root) => roots.find(({ folder }) => folder === root.folder) ?? root) };
  };
}

function windowOn(folder: string, home: string): EditorWindow {
  const user = readJson(join(home, SETTINGS_FILE), writtenSettings) ?? {};
  const own = readJson(join(folder, '.vscode', SETTINGS_FILE), writtenSettings, { lenient: true }) ?? {};
  const usersAlone = Object.entries(SETTINGS).filter(([, { setBy }]) => setBy === 'user');
  const settings: WrittenSettings = {
    ...user,
    ...own,
    ...Object.fromEntries(usersAlone.map(([name]) => [`groundwork.${name}`, user[`groundwork.${name}`]])),
    'files.exclude': Object.assign({}, user['files.exclude'], own['files.exclude']),
  };
  return {
    trusted: true,
    roots: nameRoots([{ name: basename(folder), folder }]).map((root) => ({ ...root, settings })),
  };
}

/**
 * A broken file stops the call, as going on could record what the file forbids. `lenient` reads around syntax errors as
 * the editor does, for a repository's file, which may not be the user's to correct.
 */
function readJson<T>(file: string, schema: z.ZodMiniType<T>, { lenient = false } = {}): T | undefined {
  if (!statsOf(file)) return undefined;
  try {
    const bytes = readBytes(file, MAX_SETTINGS_BYTES);
    if (!bytes) throw new Error('it is larger than 4 MB');
    const text = new TextDecoder().decode(bytes);
    const errors: ParseError[] = [];
    const value: unknown = parse(text, errors, { allowTrailingComma: true, allowEmptyContent: true });
    if (errors[0] && !lenient)
      throw new Error(`line ${text.slice(0, errors[0].offset).split('\n').length} is not valid JSON`);
    const checked = validate(schema, value ?? {});
    if (!checked.ok) throw new Error(checked.problem);
    return checked.value;
  } catch (error) {
    throw new Error(`The settings in ${file} cannot be used: ${messageOf(error)}.`);
  }
}
