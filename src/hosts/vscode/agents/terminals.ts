import { mkdir, rename, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import * as vscode from 'vscode';
import type { Host } from '../../../app/host.ts';
import {
  type EditorWindow,
  SETTINGS_FILE,
  SHARED_SETTINGS,
  type WrittenSettings,
} from '../../../app/shared-settings.ts';
import { messageOf } from '../../../base/log.ts';
import type { Services } from '../services.ts';

const FILE_SETTINGS = ['files.exclude', 'files.encoding'];

/**
 * Has the `groundwork` command, in this window's terminals, use the editor's stores, folders and settings. A terminal's
 * variables are fixed when it starts, so they only name files, which are kept up to date.
 */
export function shareWithTerminals({ extension, log }: Services, host: Host): void {
  const { environmentVariableCollection: variables, storageUri } = extension;
  const windowFile = storageUri && join(storageUri.fsPath, 'window.json');
  variables.description = 'Connects the groundwork command, and traced applications, to this window';
  variables.replace('GROUNDWORK_HOME', host.storageFolder);
  if (windowFile) variables.replace('GROUNDWORK_WINDOW', windowFile);

  let lastWrite = Promise.resolve();
  function share(): void {
    lastWrite = lastWrite
      .then(async () => {
        if (windowFile) await writeWhole(windowFile, windowOf(host));
        await writeWhole(join(host.storageFolder, SETTINGS_FILE), userSettings());
      })
      .catch((error: unknown) => log.warn(`The settings were not shared with terminals: ${messageOf(error)}`));
  }
  share();
  host.onChange?.(share);
}

function windowOf(host: Host): EditorWindow {
  const shared = Object.fromEntries(SHARED_SETTINGS.map((name) => [`groundwork.${name}`, host.setting(name)]));
  const roots = host.roots().map((root) => {
    const own = vscode.workspace.getConfiguration(undefined, vscode.Uri.file(root.folder));
    return {
      ...root,
      settings: { ...shared, ...Object.fromEntries(FILE_SETTINGS.map((name) => [name, own.get(name)])) },
    };
  });
  return { trusted: host.isTrusted(), roots };
}

/** For a call outside this window's folders, which must not record more, or keep traces for less time, either. */
function userSettings(): WrittenSettings {
  const names = [...SHARED_SETTINGS.map((name) => `groundwork.${name}`), ...FILE_SETTINGS];
  const settings = vscode.workspace.getConfiguration();
  return Object.fromEntries(names.map((name) => [name, settings.inspect(name)?.globalValue]));
}

/** A command may read the file at any moment. */
async function writeWhole(file: string, value: unknown): Promise<void> {
  const draft = `${file}.${process.pid}`;
  await mkdir(dirname(file), { recursive: true });
  await writeFile(draft, JSON.stringify(value, undefined, 2));
  await rename(draft, file);
}
