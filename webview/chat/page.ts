import { createContext } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';
import type { Composer, ToChat } from '../../src/hosts/vscode/protocol/chat.ts';
import { createActions } from './actions.ts';
import { host } from './host.ts';
import { type ChatState, INITIAL_STATE, reduce } from './state.ts';

let state = INITIAL_STATE;
let redraw: ((state: ChatState) => void) | undefined;

function change(message: ToChat): void {
  state = reduce(state, message);
  redraw?.(state);
}

/** The same for the life of the page, so they are no reason to redraw a turn. */
export const actions = createActions({ state: () => state, change, post: host.post });

/** Connects the page to the host. Only its root calls this. */
export function useChatState(): ChatState {
  const [drawn, setDrawn] = useState(state);
  useLayoutEffect(() => {
    redraw = setDrawn;
    host.listen(change);
  }, []);
  return drawn;
}

/** Lets a ledger's rows show what is pinned and excluded now, without redrawing the turns around them. */
export const CurrentComposer = createContext<Composer | undefined>(undefined);
