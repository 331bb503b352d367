import { keepEditorState } from '../../../../chat/kept-editor-state.ts';
import type { Question, Turn } from '../../../../chat/turn.ts';
import { scopeOf } from '../../../../workspace/contexts/scope.ts';
import type { VersionName } from '../../protocol/chat.ts';
import type { SidebarParts } from '../parts.ts';
import type { Draft } from './draft.ts';
import { QuestionQueue, type Queued } from './question-queue.ts';

const CONTINUE = 'Continue from where you stopped.';

/** Turns what the user does into queued questions. One that cannot be asked goes back to where it was written. */
export interface Asker {
  readonly queue: QuestionQueue;
  /** Asks with the draft's attachments, and the editor's state as it is now. */
  ask(conversationId: string, text: string): void;
  /** Asks beside the draft, which stays as it is. */
  askAside(question: Question): void;
  /** Asks for a new version of a turn, with what that was asked with. With a text, it is an edit. */
  askAgain(name: VersionName, text?: string): void;
  askToContinue(name: VersionName): void;
  takeBack(conversationId: string, id: string): void;
}

export function createAsker({ chat, current, workspace, corpus, memento }: SidebarParts, draft: Draft): Asker {
  const queue = new QuestionQueue({ chat, memento, check, onRefused: giveBack });

  async function check({ question, continues }: Queued): Promise<void> {
    const { conversationId } = question;
    if (continues && chat.conversations.turns(conversationId).at(-1)?.traceId !== continues)
      throw new Error('Not continued: the conversation has gone on since that answer.');
    const choices = chat.conversations.find(conversationId)?.choices ?? question.choices ?? current.choices();
    if (scopeOf(workspace, choices).pins.every(({ overflow }) => overflow)) return;
    // Whatever keeps the prompt from being built will fail the turn too, which stores the question and names the cause.
    const overflows = await chat.overflows(question).catch(() => []);
    const undecided = overflows.find(({ decided }) => !decided);
    if (undecided) throw new Error(`Not sent yet: first choose what to do with ${undecided.path}.`);
  }

  function giveBack({ kind, question }: Queued, refusal?: string): void {
    const isWritten = kind === 'ask' || kind === 'edit';
    draft.restore(question.conversationId, isWritten ? question : undefined, refusal);
  }

  function find({ conversationId, turnId, traceId }: VersionName): { named: Turn; shown: Turn } {
    const [versions] = chat.conversations.versions(conversationId, turnId);
    const named = versions?.all.find((version) => version.traceId === traceId);
    if (!versions || !named) throw new Error('This turn is no longer there: its conversation was deleted.');
    return { named, shown: versions.shown };
  }

  /** A second click on a button must not pay again, but it does send what an earlier one left held. */
  function addOnce(entry: Omit<Queued, 'id' | 'state'>): void {
    const { conversationId, turnId, text } = entry.question;
    const same = queue
      .of(conversationId)
      .find(
        ({ question, continues }) =>
          continues === entry.continues && question.turnId === turnId && question.text === text,
      );
    if (same) queue.release(conversationId, same.id);
    else queue.add(entry);
  }

  return {
    queue,
    ask(conversationId, text) {
      const attachments = draft.takeAttachments(conversationId);
      const question = { conversationId, choices: current.choices(), text, attachments };
      // The file may be edited while the question waits.
      const editor = draft.editor().then((state) => keepEditorState(state, corpus));
      queue.add({ kind: 'ask', question }, editor);
    },
    askAside: (question) => queue.add({ kind: 'ask', question: { ...question, ...current.address() } }),
    askAgain(name, edited) {
      const { named, shown } = find(name);
      const { conversationId, id: turnId, attachments, editor, question } = named;
      const text = edited ?? question;
      // The click before this one, or another window, has asked just that since the page was drawn.
      if (shown !== named && shown.question === text) return;
      const kind = edited === undefined ? 'retry' : 'edit';
      addOnce({ kind, question: { conversationId, turnId, text, attachments, editor } });
    },
    askToContinue(name) {
      const { conversationId, traceId, attachments, editor } = find(name).named;
      const [before, last] = chat.conversations.turns(conversationId).slice(-2);
      if (before?.traceId === traceId && last?.question === CONTINUE) return;
      const question = { conversationId, text: CONTINUE, attachments, editor };
      addOnce({ kind: 'continue', continues: traceId, question });
    },
    takeBack(conversationId, id) {
      const queued = queue.take(conversationId, id);
      if (queued) giveBack(queued);
    },
  };
}
