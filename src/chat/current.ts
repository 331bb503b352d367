import { Emitter } from '../base/events.ts';
import type { Context } from '../workspace/contexts/context.ts';
import type { Choices } from '../workspace/contexts/scope.ts';
import { activeOf } from '../workspace/contexts/scope.ts';
import type { Workspace } from '../workspace/workspace.ts';
import type { CurrentConversation } from './chat.ts';
import type { ConversationStore } from './conversations/conversation-store.ts';

/** Keeps the choices made for a conversation that has no question yet, so that they outlast the window. */
export interface DraftChoices {
  get(): Choices | undefined;
  set(choices: Choices): void;
}

const NO_CHOICES: Choices = { contexts: {}, excluded: [] };

type Shown =
  | { readonly kind: 'new' }
  /** `latest` is held rather than looked up each time, so that another window's turns do not switch this one. */
  | { readonly kind: 'chosen' | 'latest'; readonly id: string }
  | { readonly kind: 'unresolved' };

export class Current implements CurrentConversation {
  readonly #changed = new Emitter();
  readonly onChange = this.#changed.event;
  readonly #store: ConversationStore;
  readonly #workspace: Workspace;
  readonly #draft: DraftChoices;
  #shown: Shown = { kind: 'unresolved' };

  constructor(store: ConversationStore, workspace: Workspace, draft: DraftChoices) {
    this.#store = store;
    this.#workspace = workspace;
    this.#draft = draft;
  }

  id(): string | undefined {
    if (this.#shown.kind === 'new') return undefined;
    if (this.#shown.kind !== 'unresolved' && this.#store.find(this.#shown.id)) return this.#shown.id;
    const [latest] = this.#store.list(this.#workspace.roots().map(({ folder }) => folder));
    this.#shown = latest ? { kind: 'latest', id: latest.id } : { kind: 'new' };
    return latest?.id;
  }

  open(conversationId: string): void {
    this.#show({ kind: 'chosen', id: conversationId });
  }

  startNew(): void {
    this.#draft.set({ ...this.choicesOf(this.id()), excluded: [] });
    this.#show({ kind: 'new' });
  }

  /** A turn began in this window. Unless the user chose a conversation, the sidebar follows it. */
  follow(conversationId: string): void {
    const shown = this.#shown;
    if (shown.kind === 'chosen' || (shown.kind === 'latest' && shown.id === conversationId)) return;
    this.#show({ kind: 'latest', id: conversationId });
  }

  /** Call before deleting a conversation. If it is the last one, what was switched off in it stays off. */
  release(conversationId: string): void {
    if (this.id() === conversationId) this.#draft.set({ ...this.choicesOf(conversationId), excluded: [] });
  }

  /** Tells listeners that what is shown may have changed. */
  refresh(): void {
    this.#changed.fire();
  }

  /** Without an id, the choices that a new conversation starts with: those that the user sees now. */
  choicesOf(conversationId: string | undefined): Choices {
    const id = conversationId ?? this.id();
    return (id === undefined ? this.#draft.get() : this.#store.find(id)?.choices) ?? NO_CHOICES;
  }

  activeContexts(): readonly Context[] {
    return activeOf(this.#workspace.contexts(), this.choicesOf(undefined));
  }

  setContextActive(contextId: string, active: boolean): void {
    this.#choose((choices) => ({ ...choices, contexts: { ...choices.contexts, [contextId]: active } }));
  }

  excluded(): readonly string[] {
    return this.choicesOf(undefined).excluded;
  }

  setExcluded(file: string, excluded: boolean): void {
    this.#choose((choices) => {
      const others = choices.excluded.filter((each) => each !== file);
      return { ...choices, excluded: excluded ? [...others, file] : others };
    });
  }

  #choose(change: (choices: Choices) => Choices): void {
    const id = this.id();
    const choices = change(this.choicesOf(id));
    if (id === undefined) this.#draft.set(choices);
    else this.#store.setChoices(id, choices);
    this.#changed.fire();
  }

  #show(shown: Shown): void {
    this.#shown = shown;
    this.#changed.fire();
  }
}
