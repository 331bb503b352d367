import type { FromChat, ToChat } from '../../src/hosts/vscode/protocol/chat.ts';
import { connectHost } from '../ui/host.ts';

export interface Saved {
  /** The turn at the top of the view, and how far it is scrolled past. Absent while the view follows the end. */
  readonly scroll?: { readonly traceId: string; readonly offset: number };
}

export const host = connectHost<ToChat, FromChat, Saved>();
