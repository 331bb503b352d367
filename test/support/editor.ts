/**
 * The real editor with the packaged extension installed, driven through Chromium. A launch takes many seconds, so
 * the tests of a file share one:
 *
 *   before(async () => { editor = await launchEditor({ folder: makeFolder({ 'a.md': 'text' }) }); });
 *   after(() => editor?.close());
 *
 *   await editor.contextMenu(await editor.explorerRow('a.md'), 'Pin to Groundwork');
 *   const chat = await editor.openChat();
 *   await chat.getByLabel('Message').fill('What does it say?');
 *   await editor.runCommand('Groundwork: Preview Prompt');
 *   await editor.treeRow('Traces', 'What does it say?').click();
 *   await editor.panel().getByText('build prompt').waitFor();
 *   await editor.screenshot('trace');   // .vscode-test/screenshots/trace.png
 */
import { isAbsolute, join } from 'node:path';
import { type FrameLocator, type Locator, selectors } from 'playwright-core';
import { TEST_OUTPUT } from '../../scripts/paths.mjs';
import { freshVsix } from '../../scripts/vsix.mjs';
import { type Settings, startBrowserEditor } from './browser-editor.ts';
import { until } from './until.ts';

export type Target = { readonly folder: string } | { readonly workspaceFile: string };
export type Editor = Awaited<ReturnType<typeof launchEditor>>;

const START_TIMEOUT_MS = 120_000;

// The editor floats every webview above the window, so only its place on the screen tells a view from a panel.
await selectors.register('webview-in', () => ({
  queryAll(root, place) {
    const editorsStart = document.querySelector('.part.editor')?.getBoundingClientRect().left;
    return [...root.querySelectorAll('iframe.webview[src*="extensionId=groundwork."]')].filter((frame) => {
      const { left, width } = frame.getBoundingClientRect();
      const isShown = width > 0 && frame.checkVisibility({ visibilityProperty: true });
      return isShown && (left + width / 2 < editorsStart ? 'sidebar' : 'editor') === place;
    });
  },
}));

/** `trust: false` opens the window in Restricted Mode. */
export async function launchEditor(options: Target & { readonly settings?: Settings; readonly trust?: boolean }) {
  const flags = options.trust === false ? [] : ['--disable-workspace-trust'];
  const editor = await startBrowserEditor({ flags, vsix: freshVsix(), settings: options.settings });
  const { page } = editor;
  const quickInput = page.locator('.quick-input-widget');
  const sidebarIcon = page.locator('.activitybar .action-label[aria-label^="Groundwork"]');

  const ready = () => sidebarIcon.waitFor({ timeout: START_TIMEOUT_MS });
  const webview = (place: 'sidebar' | 'editor'): FrameLocator =>
    page.frameLocator(`webview-in=${place}`).frameLocator('#active-frame');

  /** Opens another folder or workspace in the same window. */
  async function open(target: Target): Promise<void> {
    const query = 'folder' in target ? { folder: target.folder } : { workspace: target.workspaceFile };
    await page.goto(`http://${editor.host}/?${new URLSearchParams(query)}`, { timeout: START_TIMEOUT_MS });
    await ready();
  }

  /** Chooses the first row of the open quick pick that holds `text`. */
  async function pick(text: string | RegExp): Promise<void> {
    await quickInput.locator('.monaco-list-row', { hasText: text }).first().click();
  }

  /** Opens the quick input with the mouse, since a key may go to a webview that has not started forwarding keys. */
  async function quickOpen(typed: string, label: string): Promise<void> {
    const row = quickInput.locator('.monaco-list-row', { has: page.getByText(label, { exact: true }) }).first();
    await until(async () => {
      if (await quickInput.isVisible()) await quickInput.locator('.quick-input-box input').press('Escape');
      await page.locator('.command-center-center').click({ timeout: 2000 });
      await quickInput.locator('.quick-input-box input').fill(typed, { timeout: 2000 });
      await row.waitFor({ timeout: 3000 });
      return true;
    }, `"${label}" in the quick input`);
    await row.click();
  }

  async function showContainer(icon: Locator): Promise<void> {
    const shown = await icon.locator('..').getAttribute('aria-expanded');
    if (shown === 'true') return;
    await icon.click();
    // The icon's tooltip would cover the first row of the view.
    await page.mouse.move(0, 0);
  }

  function treeRow(view: string, text: string | RegExp): Locator {
    const header = page.locator('.pane-header .title', { hasText: new RegExp(`^${view}`, 'i') });
    const pane = page.locator('.pane', { has: header });
    // A row may shorten its text to fit, and keep the whole of it as its name.
    return pane
      .locator('.monaco-list-row', { hasText: text })
      .or(pane.getByRole('treeitem', { name: text }))
      .first();
  }

  const conveniences = {
    open,
    pick,
    /** The first row that holds `text` in the view titled `view`, such as "Contexts" or "Traces". */
    treeRow,
    /** The chat in the sidebar. */
    chat: () => webview('sidebar'),
    /** The visible editor panel, such as a trace. */
    panel: () => webview('editor'),
    notification: (text: string | RegExp) => page.locator('.notification-list-item', { hasText: text }).first(),
    /** Takes the whole title as the palette shows it: "Groundwork: New Conversation". */
    runCommand: (title: string) => quickOpen(`>${title}`, title),
    openFile: (path: string) => quickOpen(path, path.split('/').at(-1) ?? path),
    openSidebar: () => showContainer(sidebarIcon),

    /** Opens the sidebar, and waits until its chat takes a question. */
    async openChat(): Promise<FrameLocator> {
      await conveniences.openSidebar();
      await conveniences.chat().getByLabel('Message', { exact: true }).waitFor();
      return conveniences.chat();
    },

    /** Types into the open input box, and confirms. Wait for the effect: a command cancels a box that is validating. */
    async answer(text: string): Promise<void> {
      await quickInput.locator('.quick-input-box input').fill(text);
      await page.keyboard.press('Enter');
    },

    /** Shows the Explorer, and gives the row of a file or folder by its name. */
    async explorerRow(name: string): Promise<Locator> {
      await showContainer(page.locator('.activitybar .action-label[aria-label^="Explorer"]'));
      return page.locator('.explorer-folders-view .monaco-list-row', { has: page.getByText(name, { exact: true }) });
    },

    async contextMenu(target: Locator, label: string): Promise<void> {
      await target.click({ button: 'right' });
      // A menu ignores clicks for a moment after it opens, but takes a key at once.
      const item = page.locator('.monaco-menu .action-item', { has: page.getByText(label, { exact: true }) });
      await until(async () => {
        await item.hover();
        return item.evaluate((element) => element.classList.contains('focused'));
      }, `the menu item "${label}"`);
      await page.keyboard.press('Enter');
    },

    async reload(): Promise<void> {
      const loaded = page.waitForEvent('load', { timeout: START_TIMEOUT_MS });
      await Promise.all([loaded, conveniences.runCommand('Developer: Reload Window')]);
      await ready();
    },

    /** Ends the window's extension host as a crash would. */
    killExtensionHost(): void {
      const launches = [...editor.serverOutput().matchAll(/<(\d+)> Launched Extension Host Process/g)];
      process.kill(Number(launches.at(-1)?.[1]), 'SIGKILL');
    },

    /** Takes a name or an absolute path, and returns the path. */
    async screenshot(name: string): Promise<string> {
      const path = isAbsolute(name) ? name : join(TEST_OUTPUT, 'screenshots', `${name}.png`);
      await page.screenshot({ path });
      return path;
    },
  };

  try {
    await open(options);
  } catch (error) {
    await editor.close();
    throw new Error(`The editor did not start. Its server wrote:\n${editor.serverOutput()}`, { cause: error });
  }
  return { ...editor, ...conveniences };
}
