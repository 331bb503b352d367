import { randomUUID } from 'node:crypto';
import { Emitter } from '../../../../base/events.ts';
import { messageOf } from '../../../../base/log.ts';
import type { Chat } from '../../../../chat/chat.ts';
import type { Question } from '../../../../chat/turn.ts';
import type { EditorState } from '../../../../workspace/workspace.ts';
import type { Waiting } from '../../protocol/chat.ts';
import type { Memento } from '../current.ts';

/** A question that has left its box, and is not a turn yet. */
export interface Queued extends Pick<Waiting, 'id' | 'kind' | 'state'> {
  readonly question: Question & { readonly conversationId: string };
  /** The version that it continues. */
  readonly continues?: string;
}

interface QueueParts {
  readonly chat: Chat;
  readonly memento: Memento;
  /** Rejects, with the reason, if the question should not be asked now that its time has come. */
  readonly check: (queued: Queued) => Promise<void>;
  readonly onRefused: (queued: Queued, reason: string) => void;
}

const keyOf = (conversationId: string): string => `queue:${conversationId}`;

/**
 * Each conversation's questions, asked one after the other whether or not it is shown. Those that wait when the user
 * stops an answer or reloads the window are held: they stay, and cost nothing until the user sends them again.
 */
export class QuestionQueue {
  readonly #parts: QueueParts;
  readonly #queues = new Map<string, readonly Queued[]>();
  readonly #draining = new Set<string>();
  /** By entry: resolves once it has its editor state. */
  readonly #completing = new Map<string, Promise<unknown>>();
  readonly #changed = new Emitter<string>();
  #disposed = false;

  /** Gives the conversation whose queue changed. */
  readonly onChange = this.#changed.event;

  constructor(parts: QueueParts) {
    this.#parts = parts;
  }

  of(conversationId: string): readonly Queued[] {
    const saved = (): Queued[] => this.#parts.memento.get(keyOf(conversationId)) ?? [];
    return this.#queues.get(conversationId) ?? saved().map((queued) => ({ ...queued, state: 'held' }));
  }

  /** A question takes its place at once, although the editor's state must first pass the gate. */
  add(entry: Omit<Queued, 'id' | 'state'>, editor?: Promise<EditorState>): void {
    const { conversationId } = entry.question;
    const added: Queued = { ...entry, id: randomUUID(), state: 'waiting' };
    this.#set(conversationId, [...this.of(conversationId), added]);
    const completing = editor?.then(
      (state) => this.#update(conversationId, added.id, { question: { ...entry.question, editor: state } }),
      (error) => this.#refuse(added, error),
    );
    if (completing)
      this.#completing.set(
        added.id,
        completing.finally(() => this.#completing.delete(added.id)),
      );
    void this.#drain(conversationId);
  }

  /** Removes a question, unless it is already on its way. */
  take(conversationId: string, id: string): Queued | undefined {
    const queued = this.of(conversationId).find((each) => each.id === id && each.state !== 'sending');
    if (queued) this.#remove(queued);
    return queued;
  }

  release(conversationId: string, id: string): void {
    if (!this.of(conversationId).some((each) => each.id === id && each.state === 'held')) return;
    this.#update(conversationId, id, { state: 'waiting' });
    void this.#drain(conversationId);
  }

  /** Stops the running answer, and holds what waits for it. */
  stop(conversationId: string): void {
    const hold = (queued: Queued): Queued => (queued.state === 'waiting' ? { ...queued, state: 'held' } : queued);
    this.#set(conversationId, this.of(conversationId).map(hold));
    this.#parts.chat.stop(conversationId);
  }

  clear(conversationId: string): void {
    this.#set(conversationId, []);
  }

  /** What still waits is held in the next window. */
  dispose(): void {
    this.#disposed = true;
  }

  async #drain(conversationId: string): Promise<void> {
    if (this.#draining.has(conversationId)) return;
    this.#draining.add(conversationId);
    for (let next = this.#next(conversationId); next; next = this.#next(conversationId)) {
      const queued = next;
      const awaited = this.#completing.get(queued.id) ?? this.#parts.chat.answering(conversationId);
      await (awaited ?? this.#ask(queued).catch((error) => this.#refuse(queued, error)));
    }
    this.#draining.delete(conversationId);
  }

  #next(conversationId: string): Queued | undefined {
    return this.#disposed ? undefined : this.of(conversationId).find(({ state }) => state === 'waiting');
  }

  async #ask(queued: Queued): Promise<void> {
    const { conversationId } = queued.question;
    await this.#parts.check(queued);
    // The user may have held it or taken it back meanwhile.
    if (this.#next(conversationId) !== queued) return;
    this.#update(conversationId, queued.id, { state: 'sending' });
    await this.#parts.chat.ask(queued.question, undefined, () => this.#remove(queued));
  }

  #refuse(queued: Queued, error: unknown): void {
    if (this.#disposed || !this.of(queued.question.conversationId).some(({ id }) => id === queued.id)) return;
    this.#remove(queued);
    this.#parts.onRefused(queued, messageOf(error));
  }

  #update(conversationId: string, id: string, change: Partial<Queued>): void {
    const changed = this.of(conversationId).map((each) => (each.id === id ? { ...each, ...change } : each));
    this.#set(conversationId, changed);
  }

  #remove({ id, question: { conversationId } }: Queued): void {
    const others = this.of(conversationId).filter((each) => each.id !== id);
    this.#set(conversationId, others);
  }

  #set(conversationId: string, queue: readonly Queued[]): void {
    this.#queues.set(conversationId, queue);
    this.#parts.memento.update(keyOf(conversationId), queue.length > 0 ? queue : undefined);
    this.#changed.fire(conversationId);
  }
}
