import * as vscode from 'vscode';
import type { Conversation } from '../../../../chat/chat.ts';
import type { ChatParts } from '../parts.ts';
import type { Sidebar } from '../sidebar.ts';
import { conversationMarkdown } from './conversation-markdown.ts';

interface Managing extends Pick<ChatParts, 'chat' | 'current'> {
  readonly sidebar: Sidebar;
}

/** The command acts on the conversation that the chat shows. */
export function onCurrent(
  parts: Managing,
  act: (parts: Managing, conversation: Conversation) => Promise<void>,
): () => Promise<void> {
  return async () => {
    const conversation = parts.chat.conversations.list().find(({ id }) => id === parts.current.id());
    if (conversation) await act(parts, conversation);
    else void vscode.window.showInformationMessage('This conversation has no question yet.');
  };
}

export async function renameConversation({ chat }: Managing, { id, title }: Conversation): Promise<void> {
  const value = await vscode.window.showInputBox({
    title: 'Rename Conversation',
    value: title,
    validateInput: (text) => (text.trim() ? undefined : 'A title cannot be empty.'),
  });
  if (value) chat.conversations.rename(id, value.trim());
}

export async function deleteConversation({ sidebar }: Managing, { id, title }: Conversation): Promise<void> {
  const detail = `“${title}” and its traces will be deleted. This cannot be undone.`;
  const confirmed = await vscode.window.showWarningMessage(
    'Delete this conversation?',
    { modal: true, detail },
    'Delete',
  );
  if (confirmed) await sidebar.delete(id);
}

/** Opens the Markdown unsaved, so that the user reads what they are about to share and chooses where it goes. */
export async function exportConversation({ chat }: Managing, { id, title }: Conversation): Promise<void> {
  const turns = chat.conversations.versions(id).map(({ inHistory }) => inHistory);
  const content = conversationMarkdown(title, turns);
  await vscode.window.showTextDocument(await vscode.workspace.openTextDocument({ language: 'markdown', content }));
}

const ROW_BUTTONS = [
  { tooltip: 'Rename', iconPath: new vscode.ThemeIcon('edit'), act: renameConversation },
  { tooltip: 'Export as Markdown', iconPath: new vscode.ThemeIcon('markdown'), act: exportConversation },
  { tooltip: 'Delete', iconPath: new vscode.ThemeIcon('trash'), act: deleteConversation },
];

/** Lists the conversations, and resolves with whether the user opened one. */
export async function pickConversation(parts: Managing): Promise<boolean> {
  const { chat, current } = parts;
  const picker = vscode.window.createQuickPick<vscode.QuickPickItem & { conversation: Conversation }>();
  const currentId = current.id();
  picker.items = chat.conversations.list().map((conversation) => ({
    conversation,
    // A label draws `$(name)` as an icon.
    label: conversation.title.replaceAll('$(', '\\$('),
    description: new Date(conversation.updatedAt).toLocaleString(vscode.env.language, {
      dateStyle: 'medium',
      timeStyle: 'short',
    }),
    iconPath: new vscode.ThemeIcon(conversation.id === currentId ? 'check' : 'comment-discussion'),
    buttons: ROW_BUTTONS,
  }));
  picker.title = 'Conversations';
  picker.placeholder = picker.items.length > 0 ? 'Open a conversation' : 'No conversations yet';
  const choice = await new Promise<{ conversation?: Conversation; button?: vscode.QuickInputButton }>((resolve) => {
    picker.onDidAccept(() => resolve({ conversation: picker.selectedItems[0]?.conversation }));
    picker.onDidTriggerItemButton(({ item, button }) => resolve({ conversation: item.conversation, button }));
    picker.onDidHide(() => resolve({}));
    picker.show();
  });
  picker.dispose();

  if (!choice.conversation) return false;
  const button = ROW_BUTTONS.find((candidate) => candidate === choice.button);
  if (button) {
    await button.act(parts, choice.conversation);
    return button.act !== exportConversation && pickConversation(parts);
  }
  current.open(choice.conversation.id);
  return true;
}
