import { createContext } from 'preact';
import type { Composer } from '../../src/hosts/vscode/protocol/chat.ts';

/** Lets a ledger's rows show what is pinned and excluded now, without redrawing the turns around them. */
export const CurrentComposer = createContext<Composer | undefined>(undefined);
