import type {
  Composer,
  ShownPreview,
  ShownTurn,
  ToChat,
  Typed,
  Waiting,
} from '../../src/hosts/vscode/protocol/chat.ts';
import type { LedgerRow } from '../../src/prompt/ledger/ledger.ts';

/** What the page draws: a copy of what the host last sent, and of what the user has typed since. */
export interface ChatState {
  /** Absent, like `turns`, until the host has answered. */
  readonly conversationId?: string;
  readonly turns?: readonly ShownTurn[];
  readonly typed: Typed;
  readonly queue: readonly Waiting[];
  /** Why the last question came back. */
  readonly refusal?: string;
  readonly composer?: Composer;
  readonly preview?: ShownPreview;
  readonly previewProblem?: string;
  readonly ledgers: Readonly<Record<string, readonly LedgerRow[]>>;
  readonly mentions?: Extract<ToChat, { type: 'mentions' }>;
  /** Each request is a new object, so that asking twice acts twice. */
  readonly request?: Extract<ToChat, { type: 'focus' | 'reveal' }>;
}

export const INITIAL_STATE: ChatState = { typed: { text: '', edits: {} }, queue: [], ledgers: {} };

export function reduce(state: ChatState, change: ToChat): ChatState {
  switch (change.type) {
    case 'conversation':
      return withConversation(state, change);
    case 'typed':
      if (change.conversationId !== state.conversationId) return state;
      return { ...state, typed: change.typed, refusal: change.refusal };
    case 'queue':
      return { ...state, queue: change.queue };
    case 'turn': {
      const turns = state.turns ?? [];
      const index = turns.findIndex(({ id }) => id === change.turn.id);
      return { ...state, turns: index < 0 ? [...turns, change.turn] : turns.with(index, change.turn) };
    }
    case 'answer':
    case 'reasoning': {
      const grow = (turn: ShownTurn): ShownTurn => ({ ...turn, [change.type]: turn[change.type] + change.text });
      return { ...state, turns: state.turns?.map((turn) => (turn.traceId === change.traceId ? grow(turn) : turn)) };
    }
    case 'composer':
      return { ...state, composer: change.composer };
    case 'preview':
      if (change.conversationId !== state.conversationId) return state;
      return { ...state, preview: change.preview, previewProblem: change.problem };
    case 'ledger':
      return { ...state, ledgers: { ...state.ledgers, [change.traceId]: change.rows } };
    case 'mentions':
      return { ...state, mentions: change };
    case 'focus':
    case 'reveal':
      return { ...state, request: change };
  }
}

function withConversation(state: ChatState, change: Extract<ToChat, { type: 'conversation' }>): ChatState {
  const { conversationId, turns, queue, typed, refusal } = change;
  // The other page has loaded. What is typed here may be ahead of the host's copy.
  if (conversationId === state.conversationId) return { ...state, turns, queue };
  return { conversationId, turns, queue, typed, refusal, composer: state.composer, ledgers: {} };
}
