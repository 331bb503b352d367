import type { Event } from '../../../base/events.ts';
import type { Chat } from '../../../chat/chat.ts';
import type { Models } from '../../../models/model.ts';
import type { Corpus } from '../../../retrieval/corpus.ts';
import type { Traces } from '../../../tracing/traces.ts';
import type { EditorState, Workspace } from '../../../workspace/workspace.ts';
import type { ToChat } from '../protocol/chat.ts';
import type { TextViews } from '../text-views.ts';
import type { Current, Memento } from './current.ts';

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

/** Posts to one page. */
export type Reply = (message: ToChat) => void;

/** The pages that draw the chat. */
export interface Pages {
  post(message: ToChat): void;
  postToOthers(page: Reply, message: ToChat): void;
  /** A page has loaded, and needs everything sent again. */
  readonly onReady: Event<void>;
  isVisible(): boolean;
  setTitle(title: string | undefined): void;
}

/** What the chat's state is built on. None of it needs the editor to be running. */
export interface SidebarParts extends Pick<ChatParts, 'chat' | 'current' | 'workspace' | 'corpus' | 'traces'> {
  readonly memento: Memento;
  readonly pages: Pages;
  readonly editorState: () => Promise<EditorState>;
}
