import { randomUUID } from 'node:crypto';
import { Emitter } from '../../../base/events.ts';
import type { Chat, Preview } from '../../../chat/chat.ts';
import { NO_CHOICES } from '../../../chat/question.ts';
import type { Context } from '../../../workspace/contexts/context.ts';
import { activeOf, type Choices } from '../../../workspace/contexts/scope.ts';
import type { Workspace } from '../../../workspace/workspace.ts';

/** What the editor keeps for a workspace across a reload. */
export interface Memento {
  keys(): readonly string[];
  get<T>(key: string): T | undefined;
  update(key: string, value: unknown): unknown;
}

const SHOWN = 'shownConversation';
/** The choices of a conversation that is not stored: those that the user saw last. */
const UNSTORED_CHOICES = 'draftChoices';

/** The conversation that this window shows, and what it draws on. It has its id before it has a question. */
export class Current {
  readonly #changed = new Emitter();
  readonly onChange = this.#changed.event;
  readonly #chat: Chat;
  readonly #workspace: Workspace;
  readonly #memento: Memento;
  #id: string | undefined;
  #isChosen = false;
  #seen: Choices | undefined;

  constructor({ chat, workspace }: { chat: Chat; workspace: Workspace }, memento: Memento) {
    this.#chat = chat;
    this.#workspace = workspace;
    this.#memento = memento;
  }

  /** At first the one shown before the window was reloaded, else the most recent. */
  id(): string {
    if (this.#id === undefined) {
      this.#id = this.#memento.get<string>(SHOWN) ?? this.#chat.conversations.list()[0]?.id ?? randomUUID();
      this.#memento.update(SHOWN, this.#id);
    }
    return this.#id;
  }

  /** The part of a question that puts it to this conversation. */
  address(): { readonly conversationId: string; readonly choices: Choices } {
    return { conversationId: this.id(), choices: this.choices() };
  }

  open(conversationId: string, { chosen = true } = {}): void {
    this.#id = conversationId;
    this.#isChosen = chosen;
    this.#memento.update(SHOWN, conversationId);
    this.#changed.fire();
  }

  /** It starts with the contexts that the user sees now, and nothing excluded. */
  startNew(conversationId: string = randomUUID()): void {
    this.#remember({ ...this.choices(), excluded: [] });
    this.open(conversationId, { chosen: false });
  }

  /** Shows a conversation that the user did not ask to see, unless they chose the one that is shown. */
  follow(conversationId: string): void {
    if (!this.#isChosen && conversationId !== this.id()) this.open(conversationId, { chosen: false });
  }

  /** If another window deletes the conversation, what was switched off in it stays off. */
  choices(): Choices {
    const stored = this.#chat.conversations.find(this.id())?.choices;
    if (stored) this.#remember(stored);
    return this.#seen ?? this.#memento.get<Choices>(UNSTORED_CHOICES) ?? NO_CHOICES;
  }

  /** Tells listeners if another window has changed the choices. */
  catchUp(): void {
    const seen = this.#seen;
    this.choices();
    if (seen !== this.#seen) this.#changed.fire();
  }

  activeContexts(): readonly Context[] {
    return activeOf(this.#workspace.contexts(), this.choices());
  }

  setContextActive(contextId: string, active: boolean): void {
    const choices = this.choices();
    this.#choose({ ...choices, contexts: { ...choices.contexts, [contextId]: active } });
  }

  /** Each context is again as active as its team file says. */
  resetContexts(): void {
    this.#choose({ ...this.choices(), contexts: {} });
  }

  /** Files that the user took out of this conversation. */
  excluded(): readonly string[] {
    return this.choices().excluded;
  }

  setExcluded(file: string, excluded: boolean): void {
    const choices = this.choices();
    const others = choices.excluded.filter((each) => each !== file);
    this.#choose({ ...choices, excluded: excluded ? [...others, file] : others });
  }

  /** What the next prompt would hold, before a question adds to it. */
  preview(): Promise<Preview> {
    return this.#chat.preview({ ...this.address(), text: '' });
  }

  #choose(choices: Choices): void {
    this.#chat.conversations.setChoices(this.id(), choices);
    this.#remember(choices);
    this.#changed.fire();
  }

  #remember(choices: Choices): void {
    if (JSON.stringify(choices) === JSON.stringify(this.#seen)) return;
    this.#seen = choices;
    this.#memento.update(UNSTORED_CHOICES, choices);
  }
}
