import type { Composer, ShownPreview, ShownTurn, ToChat } from '../../src/hosts/vscode/protocol/chat.ts';
import type { LedgerRow } from '../../src/prompt/ledger/ledger.ts';

/** What the page draws. All but the draft is a copy of what the host last sent. */
export interface ChatState {
  readonly conversationId?: string;
  /** Absent until the host has answered. */
  readonly turns?: readonly ShownTurn[];
  readonly draft: string;
  /** A question that left the box and has not been seen as a turn yet. */
  readonly sent?: string;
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

export type Change =
  | ToChat
  | { readonly type: 'typed'; readonly draft: string }
  | { readonly type: 'sent'; readonly text: string; readonly draft: string };

export function reduce(state: ChatState, change: Change): ChatState {
  switch (change.type) {
    case 'typed':
      return { ...state, draft: change.draft, refusal: undefined };
    case 'sent':
      return { ...state, draft: change.draft, sent: change.text, refusal: undefined };
    case 'refused':
      return { ...withDraftRestored(state, change.text), refusal: change.reason };
    case 'conversation':
      return withConversation(state, change);
    case 'turn':
      return withTurn(state, change.turn);
    case 'answer':
    case 'reasoning': {
      const grow = (turn: ShownTurn): ShownTurn => ({ ...turn, [change.type]: turn[change.type] + change.text });
      return { ...state, turns: state.turns?.map((turn) => (turn.traceId === change.traceId ? grow(turn) : turn)) };
    }
    case 'composer':
      return { ...state, composer: change.composer };
    case 'preview':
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

function withConversation(
  state: ChatState,
  { conversationId, turns, asking }: Extract<ToChat, { type: 'conversation' }>,
): ChatState {
  const switched = conversationId !== state.conversationId;
  const next = { ...state, conversationId, turns, ...(switched && { ledgers: {}, request: undefined }) };
  if (state.sent === undefined) return next;
  if (turns.at(-1)?.question.trim() === state.sent.trim()) return { ...next, sent: undefined };
  // The page was destroyed with a question on its way. If the host does not hold it either, it was never stored.
  if (!state.turns && !asking) return withDraftRestored(next, state.sent);
  // A question that waits in another conversation must not hold up this one.
  return state.turns && switched && state.conversationId ? { ...next, sent: undefined } : next;
}

function withTurn(state: ChatState, turn: ShownTurn): ChatState {
  const turns = state.turns ?? [];
  const index = turns.findIndex(({ id }) => id === turn.id);
  if (turns[index]?.traceId === turn.traceId) return { ...state, turns: turns.with(index, turn) };
  const arrived = turn.question.trim() === state.sent?.trim();
  return {
    ...state,
    turns: index < 0 ? [...turns, turn] : turns.with(index, turn),
    sent: arrived ? undefined : state.sent,
  };
}

/** Whatever the user has typed since is kept too. */
function withDraftRestored(state: ChatState, text: string): ChatState {
  return { ...state, sent: undefined, draft: state.draft ? `${text}\n${state.draft}` : text };
}
