import * as vscode from 'vscode';
import { type FromTracePanel, fromTracePanel, type ToTracePanel } from '../protocol/trace.ts';
import type { Services } from '../services.ts';
import { connectWebview, type WebviewConnection } from '../webview.ts';

export interface Page {
  readonly title: string;
  readonly messages: readonly ToTracePanel[];
}

/** `fresh`: the page knows nothing yet, or was asked to show something else. */
export type Draw = (fresh: boolean) => Page;

/** An editor panel that shows one page at a time, and is reused as a preview tab is. */
export class PagePanel implements vscode.Disposable {
  readonly #services: Services;
  readonly #viewType: string;
  readonly #onMessage: (message: FromTracePanel) => unknown;
  #draw: Draw | undefined;
  #open: { panel: vscode.WebviewPanel; page: WebviewConnection<ToTracePanel>; ready: boolean } | undefined;
  #stale = false;

  constructor(services: Services, viewType: string, onMessage: (message: FromTracePanel) => unknown) {
    this.#services = services;
    this.#viewType = viewType;
    this.#onMessage = onMessage;
  }

  show(title: string, draw: Draw, preserveFocus = false): void {
    if (!this.#open) {
      const where = { viewColumn: vscode.ViewColumn.Active, preserveFocus };
      // Following a link hides the panel, and the user expects to come back to the same folds and scroll position.
      const options = { retainContextWhenHidden: true, enableFindWidget: true };
      this.adopt(vscode.window.createWebviewPanel(this.#viewType, title, where, options), draw);
      return;
    }
    this.#draw = draw;
    this.#open.panel.reveal(undefined, preserveFocus);
    this.#send(true);
  }

  /** Takes a new panel, or one that the editor restored. */
  adopt(panel: vscode.WebviewPanel, draw: Draw): void {
    this.dispose();
    const page = connectWebview<FromTracePanel, ToTracePanel>(this.#services, panel.webview, {
      bundle: 'trace',
      schema: fromTracePanel,
      onMessage: this.#onMessage,
      onReady: () => {
        open.ready = true;
        this.#send(true);
      },
    });
    const open = { panel, page, ready: false };
    [this.#open, this.#draw] = [open, draw];
    const icon = (theme: string): vscode.Uri =>
      vscode.Uri.joinPath(this.#services.extension.extensionUri, 'media', `trace-${theme}.svg`);
    panel.iconPath = { light: icon('light'), dark: icon('dark') };
    panel.onDidChangeViewState(() => this.#stale && this.refresh());
    panel.onDidDispose(() => {
      page.dispose();
      if (this.#open === open) this.#open = undefined;
    });
  }

  /** A hidden page catches up when it is next shown. */
  refresh(): void {
    if (this.#open?.panel.visible) this.#send(false);
    else this.#stale = true;
  }

  post(message: ToTracePanel): void {
    this.#open?.page.post(message);
  }

  dispose(): void {
    this.#open?.panel.dispose();
  }

  #send(fresh: boolean): void {
    if (!this.#open?.ready || !this.#draw) return;
    this.#stale = false;
    const { title, messages } = this.#draw(fresh);
    this.#open.panel.title = title;
    for (const message of messages) this.post(message);
  }
}
