import * as vscode from 'vscode';
import { Emitter } from '../../../base/events.ts';
import { type FromChat, fromChat, type ToChat } from '../protocol/chat.ts';
import type { Services } from '../services.ts';
import { connectWebview, type WebviewConnection } from '../webview.ts';
import { createOutbox } from './outbox.ts';
import type { Pages, Reply } from './parts.ts';

const VIEW_ID = 'groundwork.chat';
const PANEL_TYPE = 'groundwork.chatPanel';

/** A tab is as wide as its title. */
const TITLE_LENGTH = 32;

interface Surface {
  readonly owner: vscode.WebviewView | vscode.WebviewPanel;
  readonly connection: WebviewConnection<ToChat>;
  /** A hidden page is destroyed, so a message meant for it alone must wait until it is ready again. */
  listening: boolean;
}

/** The places where the chat is drawn: the sidebar's view and the editor panel. Both show the same conversation. */
export class Surfaces implements Pages {
  readonly #services: Services;
  readonly #ready = new Emitter();
  readonly #open = new Map<'view' | 'panel', Surface>();
  #afterReady: ToChat | undefined;
  #onMessage: (message: FromChat, reply: Reply) => unknown = () => {};

  readonly onReady = this.#ready.event;

  readonly post = createOutbox((message) => {
    for (const { connection } of this.#open.values()) connection.post(message);
  });

  constructor(services: Services) {
    this.#services = services;
    services.extension.subscriptions.push(
      vscode.window.registerWebviewViewProvider(VIEW_ID, { resolveWebviewView: (view) => this.#adopt('view', view) }),
      vscode.window.registerWebviewPanelSerializer(PANEL_TYPE, {
        deserializeWebviewPanel: async (panel) => this.#adopt('panel', panel),
      }),
    );
  }

  handleMessages(handler: (message: FromChat, reply: Reply) => unknown): void {
    this.#onMessage = handler;
  }

  postToOthers(page: Reply, message: ToChat): void {
    for (const { connection } of this.#open.values()) if (connection.post !== page) connection.post(message);
  }

  isVisible(): boolean {
    return [...this.#open.values()].some(({ owner }) => owner.visible);
  }

  /** Brings a chat into view, the panel if that is showing, and gives it the message once it listens. */
  async reveal(message: ToChat): Promise<void> {
    const panel = this.#open.get('panel');
    const inPanel = panel?.owner.visible && 'reveal' in panel.owner;
    if (inPanel) panel.owner.reveal();
    else await vscode.commands.executeCommand(`${VIEW_ID}.focus`);
    const surface = this.#open.get(inPanel ? 'panel' : 'view');
    if (surface?.listening) surface.connection.post(message);
    else this.#afterReady = message;
  }

  openPanel(): void {
    const existing = this.#open.get('panel')?.owner;
    if (!existing?.visible) this.#afterReady = { type: 'focus' };
    if (existing && 'reveal' in existing) existing.reveal();
    else {
      const options = { enableFindWidget: true };
      this.#adopt(
        'panel',
        vscode.window.createWebviewPanel(PANEL_TYPE, 'Groundwork', vscode.ViewColumn.Beside, options),
      );
    }
  }

  /** Names the conversation in the view's header and on the panel's tab. */
  setTitle(title: string | undefined): void {
    const short = title && title.length > TITLE_LENGTH ? `${title.slice(0, TITLE_LENGTH)}…` : title;
    for (const { owner } of this.#open.values()) {
      if ('reveal' in owner) owner.title = short ?? 'Groundwork';
      else owner.description = short;
    }
  }

  #adopt(place: 'view' | 'panel', owner: Surface['owner']): void {
    const connection: WebviewConnection<ToChat> = connectWebview(this.#services, owner.webview, {
      bundle: 'chat',
      inSidebar: place === 'view',
      schema: fromChat,
      onMessage: (message) => this.#onMessage(message, connection.post),
      onReady: () => {
        surface.listening = true;
        this.#ready.fire();
        if (this.#afterReady) connection.post(this.#afterReady);
        this.#afterReady = undefined;
      },
    });
    const surface: Surface = { owner, connection, listening: false };
    this.#open.set(place, surface);

    const noteVisibility = (): void => {
      if (!owner.visible) surface.listening = false;
    };
    if ('reveal' in owner) {
      owner.iconPath = vscode.Uri.joinPath(this.#services.extension.extensionUri, 'media', 'icon.png');
      owner.onDidChangeViewState(noteVisibility);
    } else owner.onDidChangeVisibility(noteVisibility);
    owner.onDidDispose(() => {
      connection.dispose();
      if (this.#open.get(place) === surface) this.#open.delete(place);
    });
  }
}
