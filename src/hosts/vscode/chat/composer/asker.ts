import type { Question } from '../../../../chat/turn.ts';
import type { ChatParts } from '../parts.ts';
import type { Draft } from './draft.ts';

const CONTINUE = 'Continue from where you stopped.';

/** Asks the questions that come from the chat's interface. A call rejects only when its question was not stored. */
export interface Asker {
  /** Asks the draft, with its attachments. */
  ask(text: string): Promise<void>;
  /** Replaces the last turn, keeping its attachments. */
  askAgain(text: string): Promise<void>;
  askToContinue(): Promise<void>;
  /** Asks beside the draft, which stays as it is. */
  askAside(question: Omit<Question, 'conversationId'>): Promise<void>;
  isAsking(): boolean;
}

export function createAsker({ chat, current }: Pick<ChatParts, 'chat' | 'current'>, draft: Draft): Asker {
  let underWay = 0;

  async function send(build: () => Promise<Question>): Promise<void> {
    underWay++;
    try {
      const question = await build();
      await refuseUndecidedPins(question);
      const started = chat.onTurn((event) => {
        if (event.type !== 'turn' || event.turn.question.trim() !== question.text.trim()) return;
        started.dispose();
        if (question.attachments?.length) draft.detach(question.attachments);
      });
      await chat.ask(question).finally(() => started.dispose());
    } finally {
      underWay--;
    }
  }

  async function refuseUndecidedPins(question: Question): Promise<void> {
    if (draft.pins().every(({ overflow }) => overflow)) return;
    // Whatever keeps the prompt from being built will fail the turn too, which stores the question and names the cause.
    const overflows = await chat.overflows(question).catch(() => []);
    const undecided = overflows.find(({ decided }) => !decided);
    if (undecided) throw new Error(`Not sent yet: first choose what to do with ${undecided.path}.`);
  }

  async function likeLast(text: string): Promise<Question> {
    const question = await draft.question(text);
    const last = question.conversationId ? chat.conversations.turns(question.conversationId).at(-1) : undefined;
    return { ...question, attachments: last?.attachments };
  }

  return {
    ask: (text) => send(() => draft.question(text)),
    askAgain: (text) =>
      send(async () => ({ ...(await likeLast(text)), turnId: chat.conversations.turns(current.id()).at(-1)?.id })),
    askToContinue: () => send(() => likeLast(CONTINUE)),
    askAside: (question) => send(async () => ({ ...question, ...current.address() })),
    isAsking: () => underWay > 0,
  };
}
