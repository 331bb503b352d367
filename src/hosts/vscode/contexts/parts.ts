import type { CurrentConversation } from '../../../chat/chat.ts';
import type { Corpus } from '../../../retrieval/corpus.ts';
import type { Workspace } from '../../../workspace/workspace.ts';

/** What the Contexts view and its commands work with. */
export interface Parts {
  readonly workspace: Workspace;
  readonly corpus: Corpus;
  readonly current: CurrentConversation;
  readonly countTokens: (texts: string[]) => Promise<number[]>;
}
