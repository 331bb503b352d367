import { messageOf } from '../../../../base/log.ts';
import { scopeOf } from '../../../../workspace/contexts/scope.ts';
import type { ToChat } from '../../protocol/chat.ts';
import type { ChatParts } from '../parts.ts';
import type { Draft } from './draft.ts';
import { verdictsOn } from './verdict.ts';

/** The prompt that the draft would send, with what it holds of each chip, or why there is none. */
export async function previewOf(
  { chat, current, workspace }: Pick<ChatParts, 'chat' | 'current' | 'workspace'>,
  draft: Draft,
): Promise<Extract<ToChat, { type: 'preview' }>> {
  const { conversationId, choices } = current.address();
  try {
    const question = await draft.question();
    const chips = draft.chips(question.editor);
    const scope = scopeOf(workspace, choices, question.attachments);
    const { text: _, ...preview } = await chat.preview(question);
    const verdicts = verdictsOn(chips, preview.ledger, scope);
    return { type: 'preview', conversationId, preview: { ...preview, verdicts } };
  } catch (error) {
    return { type: 'preview', conversationId, problem: messageOf(error) };
  }
}
