import type { Chat } from '../../chat/chat.ts';
import type { Workspace } from '../../contexts/workspace.ts';
import type { Event } from '../../events.ts';
import type { Models } from '../../models/model.ts';
import type { Corpus } from '../../retrieval/corpus.ts';
import type { Traces } from '../../tracing/traces.ts';
import type { TextViews } from '../text-views.ts';

/** What the chat's interface is built on. */
export interface ChatParts {
  readonly chat: Chat;
  readonly workspace: Workspace;
  readonly corpus: Corpus;
  readonly models: Models & { readonly onChange: Event<void> };
  readonly traces: Traces;
  readonly textViews: TextViews;
}
