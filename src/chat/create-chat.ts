import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import { type Disposable, Emitter } from '../base/events.ts';
import type { Chat, Conversations, TurnEvent } from './chat.ts';
import { ConversationStore } from './conversations/conversation-store.ts';
import { TurnQueue } from './conversations/turn-queue.ts';
import { Current, type DraftChoices } from './current.ts';
import type { ChatDependencies, TurnDependencies } from './dependencies.ts';
import { LiveTurn } from './live-turn.ts';
import { pendingTurn, refuseUnaskable, titleOf } from './question.ts';
import type { Asked } from './steps/gather.ts';
import { SummaryCache } from './steps/summary-cache.ts';
import type { Question, Turn } from './turn.ts';

export interface ChatOptions extends ChatDependencies {
  readonly storageFolder: string;
  readonly draftChoices: DraftChoices;
  /** Tells the user about a problem with the stores. */
  readonly report: (message: string) => void;
}

/** The steps of a turn are imported when first needed, to keep activation quick. */
export function createChat({ storageFolder, draftChoices, report, ...parts }: ChatOptions): Chat & Disposable {
  const { workspace, recorder, traces, log } = parts;
  const store = new ConversationStore(join(storageFolder, 'conversations.sqlite'), report);
  const summaries = new SummaryCache(join(storageFolder, 'summaries.sqlite'), report);
  const dependencies: TurnDependencies = {
    ...parts,
    store,
    summaries,
    lastRequests: new Map(),
  };
  const current = new Current(store, workspace, draftChoices);
  const queue = new TurnQueue();
  const running = new Map<string, LiveTurn>();
  const turnEvents = new Emitter<TurnEvent>();
  const listChanged = new Emitter();
  const folders = (): string[] => workspace.roots().map(({ folder }) => folder);

  function situate(question: Question): Asked & { readonly replaces?: Asked['past'][number] } {
    const { conversationId, replacesLast } = question;
    const past = conversationId ? store.past(conversationId) : [];
    return {
      question,
      choices: current.choicesOf(conversationId),
      past: replacesLast ? past.slice(0, -1) : past,
      replaces: replacesLast ? past.at(-1) : undefined,
      memory: conversationId ? store.memory(conversationId) : undefined,
    };
  }

  async function ask(question: Question, conversationId: string, signal: AbortSignal): Promise<Turn> {
    const conversation = question.conversationId === undefined ? undefined : store.find(conversationId);
    if (question.conversationId !== undefined && !conversation)
      throw new Error(`There is no conversation with the id "${conversationId}".`);
    const { replaces, ...asked } = situate(question);
    // Editing the first question renames the conversation, unless the user has named it.
    const namedAfterIt = replaces && asked.past.length === 0 && conversation?.title === titleOf(replaces.question);
    const title = conversation && !namedAfterIt ? conversation.title : titleOf(question.text);

    const [{ runTurn }, span] = await Promise.all([
      import('./run-turn.ts'),
      recorder.startTurn({ conversationId, title, question: question.text }),
    ]);
    const turn = pendingTurn(question, conversationId, span.traceId);
    try {
      store.add(turn, { title, folders: folders(), choices: asked.choices, replaces: replaces?.traceId });
    } catch (error) {
      span.end({ status: 'failure', error });
      throw error;
    }
    const live = new LiveTurn(turn, store, (event) => turnEvents.fire(event), log);
    running.set(turn.traceId, live);
    current.follow(conversationId);
    listChanged.fire();
    if (replaces) turnEvents.fire({ type: 'removed', conversationId, traceId: replaces.traceId });
    turnEvents.fire({ type: 'turn', turn });
    return runTurn(dependencies, asked, { live, span, signal }).finally(() => running.delete(turn.traceId));
  }

  const conversations: Conversations = {
    list: () => store.list(folders()),
    turns: (conversationId) => store.turns(conversationId).map((turn) => running.get(turn.traceId)?.turn ?? turn),
    ledger(traceId) {
      running.get(traceId)?.save();
      return store.ledger(traceId);
    },
    rename(conversationId, title) {
      store.rename(conversationId, titleOf(title));
      traces.renameConversation(conversationId, titleOf(title));
      listChanged.fire();
    },
    async delete(conversationId) {
      await queue.stop(conversationId);
      current.release(conversationId);
      traces.deleteConversation(conversationId);
      store.delete(conversationId);
      current.refresh();
      listChanged.fire();
    },
    onChange: listChanged.event,
  };

  return {
    conversations,
    current,
    onTurn: turnEvents.event,
    async ask(question, signal) {
      refuseUnaskable(question);
      const conversationId = question.conversationId ?? randomUUID();
      return queue.run(conversationId, (stop) =>
        ask(question, conversationId, signal ? AbortSignal.any([stop, signal]) : stop),
      );
    },
    stop: (conversationId) => void queue.stop(conversationId),
    preview: async (question) => (await import('./preview.ts')).previewTurn(dependencies, situate(question)),
    overflows: async (question) => (await import('./preview.ts')).overflowsOf(dependencies, situate(question)),
    explain: async (file) =>
      (await import('./explain.ts')).explainFile(
        dependencies,
        situate({ text: '', conversationId: current.id() }),
        file,
      ),
    // A running turn is saved as it stands, and reads `aborted` once this process has gone.
    dispose() {
      for (const live of running.values()) live.save();
      store.close();
      summaries.close();
    },
  };
}
