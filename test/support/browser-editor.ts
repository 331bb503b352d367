import { cpSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import type { Page } from 'playwright-core';
import { launchChromium } from '../../scripts/chromium.mjs';
import { foldersOf, installExtension, serve } from '../../scripts/code-server.mjs';
import { makeFolder, writeFiles } from './files.ts';

export type Settings = Readonly<Record<string, unknown>>;

/** An empty, still window, whose menus and dialogs are drawn in the page. */
export const QUIET_SETTINGS: Settings = {
  'chat.disableAIFeatures': true,
  'extensions.autoCheckUpdates': false,
  'extensions.ignoreRecommendations': true,
  'files.autoSave': 'off',
  'git.enabled': false,
  // A test looks only at the servers that it started.
  'groundwork.localPorts': [],
  'json.schemaDownload.enable': false,
  'security.workspace.trust.startupPrompt': 'never',
  'telemetry.telemetryLevel': 'off',
  'typescript.disableAutomaticTypeAcquisition': true,
  'workbench.colorTheme': 'Default Dark Modern',
  'workbench.enableExperiments': false,
  'workbench.reduceMotion': 'on',
  'workbench.secondarySideBar.defaultVisibility': 'hidden',
  'workbench.startupEditor': 'none',
  'workbench.tips.enabled': false,
  'workbench.welcomePage.walkthroughs.openOnInstall': false,
};

const VIEWPORT = { width: 1400, height: 900 };

export interface BrowserEditor {
  readonly page: Page;
  /** `localhost:PORT`. */
  readonly host: string;
  /** The server's user data: settings, logs, and global storage under `User/globalStorage`. */
  readonly dataFolder: string;
  serverOutput(): string;
  /** Adds to the user's settings. The window picks them up a moment later. */
  writeSettings(settings: Settings): void;
  close(): Promise<void>;
}

/** Starts the browser build of VS Code with a new profile, and a browser whose page is still blank. */
export async function startBrowserEditor(options: {
  readonly flags: readonly string[];
  readonly vsix?: string;
  /** Folders of unpacked extensions to install. */
  readonly neighbours?: readonly string[];
  readonly settings?: Settings;
}): Promise<BrowserEditor> {
  const profile = makeFolder({
    'config.yaml': 'auth: none\n',
    'data/User/settings.json': '{}',
    'data/Machine/settings.json': '{}',
  });
  const { data: dataFolder, extensions } = foldersOf(profile);
  const writeSettings = (settings: Settings): void => {
    // Settings of machine scope are read from the second file alone, and those of application scope from the first.
    for (const path of ['User/settings.json', 'Machine/settings.json']) {
      const before = JSON.parse(readFileSync(join(dataFolder, path), 'utf8'));
      writeFiles(dataFolder, { [path]: JSON.stringify({ ...before, ...settings }, null, 2) });
    }
  };
  writeSettings({ ...QUIET_SETTINGS, ...options.settings });
  for (const folder of options.neighbours ?? [])
    cpSync(folder, join(extensions, basename(folder)), { recursive: true });
  if (options.vsix) installExtension(profile, options.vsix);

  const [server, browser] = await Promise.all([serve(profile, { flags: options.flags }), launchChromium()]);
  const context = await browser.newContext({ viewport: VIEWPORT, permissions: ['clipboard-read', 'clipboard-write'] });
  const close = async (): Promise<void> => void (await Promise.all([browser.close(), server.stop()]));
  const page = await context.newPage();
  return { page, host: server.host, dataFolder, serverOutput: server.output, writeSettings, close };
}
