import type { Attachment } from '../../../workspace/contexts/scope.ts';

/** What other features may ask of the chat. Both calls bring it into view. */
export interface ChatView {
  showTurn(conversationId: string, traceId: string): Promise<void>;
  /** Adds a source to the question being written. */
  attach(attachment: Attachment): Promise<void>;
}
