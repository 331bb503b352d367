import type { Turn } from '../../../chat/turn.ts';
import type { Attachment } from '../../../workspace/contexts/scope.ts';

/** What other features may ask of the chat. */
export interface ChatView {
  showTurn(conversationId: string, traceId: string): Promise<void>;
  /** Shows a turn that was asked through the API, unless the user is busy with another conversation. */
  follow(turn: Turn): void;
  /** Adds a source to the question being written. */
  attach(attachment: Attachment): Promise<void>;
}
