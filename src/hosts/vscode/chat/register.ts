import type * as vscode from 'vscode';
import { registerCommands } from '../commands.ts';
import type { Services } from '../services.ts';
import { questionAbout, registerProblemAction } from './ask-about-problem.ts';
import type { ChatView } from './chat-view.ts';
import { createAsker } from './composer/asker.ts';
import { feedComposer } from './composer/composer-feed.ts';
import { Draft } from './composer/draft.ts';
import { watchEditor } from './composer/editor-state.ts';
import { handleMessage } from './handle-message.ts';
import type { ChatParts } from './parts.ts';
import { explainFile, type FileArgument } from './sources/explain-file.ts';
import { registerStatusBar } from './status-bar.ts';
import { Surfaces } from './surfaces.ts';
import {
  deleteConversation,
  exportConversation,
  onCurrent,
  pickConversation,
  renameConversation,
} from './transcript/conversation-commands.ts';
import { feedTranscript } from './transcript/transcript-feed.ts';

/** Registers the chat's views and commands. It reads no conversation or file until a chat is shown. */
export function registerChat(services: Services, parts: ChatParts): ChatView {
  const { chat, current, textViews } = parts;
  const surfaces = new Surfaces(services);
  const editorWatch = watchEditor(services, parts);
  const draft = new Draft(parts, editorWatch.state);
  const asker = createAsker(parts, draft);
  const focus = (): Promise<void> => surfaces.reveal({ type: 'focus' });

  feedTranscript(services, parts, { surfaces, asker });
  const onTyping = feedComposer(services, parts, { surfaces, draft, editorWatch });
  surfaces.handleMessages((message, reply) =>
    handleMessage({ ...parts, draft, asker, editorWatch, onTyping }, message, reply),
  );
  registerStatusBar(services, parts);
  services.extension.subscriptions.push(registerProblemAction());

  registerCommands(services, {
    focusChat: focus,
    openChatInEditor: () => surfaces.openPanel(),
    newConversation() {
      current.startNew();
      draft.restoreEditorChips();
      return focus();
    },
    async showConversations() {
      if (await pickConversation(parts)) await focus();
    },
    renameConversation: onCurrent(parts, renameConversation),
    deleteConversation: onCurrent(parts, deleteConversation),
    exportConversation: onCurrent(parts, exportConversation),
    stop() {
      const conversationId = current.id();
      if (conversationId) chat.stop(conversationId);
    },
    previewPrompt: async () => textViews.show('Next Prompt.txt', (await chat.preview(await draft.question())).text),
    explainFile: (given: FileArgument) => explainFile(parts, editorWatch, given),
    async askAboutProblem(uri: vscode.Uri, diagnostic: vscode.Diagnostic) {
      const question = await questionAbout(parts, uri, diagnostic);
      await focus();
      await asker.askAside(question);
    },
  });

  return {
    async showTurn(conversationId, traceId) {
      if (!chat.conversations.turns(conversationId).some((turn) => turn.traceId === traceId)) {
        throw new Error('This turn is no longer in a conversation. It may have been retried, edited or deleted.');
      }
      current.open(conversationId);
      await surfaces.reveal({ type: 'reveal', traceId });
    },
    follow: ({ conversationId }) => current.follow(conversationId),
    attach(attachment) {
      draft.attach(attachment);
      return focus();
    },
  };
}
