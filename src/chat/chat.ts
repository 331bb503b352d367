import type { Event } from '../base/events.ts';
import type { CacheForecast, LedgerRow, Meter, PinOverflow } from '../prompt/ledger/ledger.ts';
import type { Context } from '../workspace/contexts/context.ts';
import type { Question, Turn } from './turn.ts';

export interface Conversation {
  readonly id: string;
  readonly title: string;
  readonly updatedAt: number;
}

/** The next prompt, worked out without calling any model. */
export interface Preview {
  readonly meter: Meter;
  readonly ledger: readonly LedgerRow[];
  readonly overflows: readonly PinOverflow[];
  readonly forecast?: CacheForecast;
  /** US dollars for the input, given the forecast. Absent when the price is unknown. */
  readonly cost?: number;
  readonly notices: readonly string[];
  /** The whole prompt, laid out for reading. */
  readonly text: string;
}

export type TurnEvent =
  /** A turn started, ended or changed in more than its streamed text. */
  | { readonly type: 'turn'; readonly turn: Turn }
  /** Text to append to the turn's answer or reasoning. */
  | {
      readonly type: 'answer' | 'reasoning';
      readonly conversationId: string;
      readonly traceId: string;
      readonly text: string;
    }
  /** A retry or an edit replaced the turn. */
  | { readonly type: 'removed'; readonly conversationId: string; readonly traceId: string };

/** The conversation that the sidebar shows, and what it draws on. */
export interface CurrentConversation {
  /** The one chosen, else the most recent. `undefined` for a new one that has no question yet. */
  id(): string | undefined;
  open(conversationId: string): void;
  startNew(): void;
  activeContexts(): readonly Context[];
  setContextActive(contextId: string, active: boolean): void;
  /** Files that the user took out of this conversation. */
  excluded(): readonly string[];
  setExcluded(file: string, excluded: boolean): void;
  readonly onChange: Event<void>;
}

/** The saved conversations of the open folders. */
export interface Conversations {
  /** Most recent first. */
  list(): readonly Conversation[];
  /** Oldest first. A running turn has its text so far. */
  turns(conversationId: string): readonly Turn[];
  ledger(traceId: string): readonly LedgerRow[];
  rename(conversationId: string, title: string): void;
  /** Stops its running turn, and deletes its traces too. */
  delete(conversationId: string): Promise<void>;
  /** A conversation was added, renamed or deleted. */
  readonly onChange: Event<void>;
}

export interface Chat {
  readonly conversations: Conversations;
  readonly current: CurrentConversation;
  /**
   * Resolves when the turn ends, even if it failed. Rejects, before storing anything, only a question that is empty,
   * too long, or for an unknown conversation. Questions to one conversation run one after the other.
   */
  ask(question: Question, signal?: AbortSignal): Promise<Turn>;
  stop(conversationId: string): void;
  preview(question: Question): Promise<Preview>;
  /** The pins that would not fit whole. Quicker than a preview, as nothing is searched. */
  overflows(question: Question): Promise<readonly PinOverflow[]>;
  /** Says in a few sentences whether the conversation's last turn sent the file, and if not, why. */
  explain(file: string): Promise<string>;
  readonly onTurn: Event<TurnEvent>;
}
