import type { Event } from '../../../base/events.ts';
import type { Chat } from '../../../chat/chat.ts';
import type { Models } from '../../../models/model.ts';
import type { Corpus } from '../../../retrieval/corpus.ts';
import type { Traces } from '../../../tracing/traces.ts';
import type { Workspace } from '../../../workspace/workspace.ts';
import type { TextViews } from '../text-views.ts';
import type { Current } from './current.ts';

/** What the chat's interface is built on. */
export interface ChatParts {
  readonly chat: Chat;
  readonly current: Current;
  readonly workspace: Workspace;
  readonly corpus: Corpus;
  readonly models: Models & { readonly onChange: Event<void> };
  readonly traces: Traces;
  readonly textViews: TextViews;
}
