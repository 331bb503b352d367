import { join } from 'node:path';
import { ConversationStore } from '../../src/chat/conversations/conversation-store.ts';
import { pendingTurn } from '../../src/chat/question.ts';
import type { Editor } from './editor.ts';

const CITATION = '[notes.md:1]';
const SOURCES_PER_TURN = 12;

/** About 300 tokens, with the blocks that real answers have. */
function answerOf(number: number): string {
  return [
    `Answer ${number}: the **limit** is set in \`settings\` ${CITATION}. ${'It is read once, when the service starts, and then kept. '.repeat(6)}`,
    '- The first thing to know\n- The second thing, with `code`\n- The third thing',
    `\`\`\`ts\n${'export const limit = Math.max(settings.limit ?? 10, 1); // at least one\n'.repeat(6)}\`\`\``,
    '| Name | Value |\n|---|---|\n| limit | 10 |\n| burst | 20 |',
  ].join('\n\n');
}

/** Writes a finished conversation straight into the editor's store, far faster than asking each question would. */
export function saveConversation(editor: Editor, folder: string, title: string, turnCount: number): void {
  const path = join(editor.dataFolder, 'User/globalStorage/groundwork.groundwork/conversations.sqlite');
  const store = new ConversationStore(path, (problem) => {
    throw new Error(problem);
  });
  const named = (name: string) => ({ file: join(folder, name), path: name });
  const sources = Array.from({ length: SOURCES_PER_TURN }, (_, index) => ({
    ...named(`source-${index}.ts`),
    ...{ outcome: 'excerpt', cause: 'found', reason: 'Found by search.', tokens: 300 },
    ranges: [{ startLine: 1, endLine: 30 }],
  }));
  const conversationId = crypto.randomUUID();
  for (let number = 1; number <= turnCount; number++) {
    const answer = answerOf(number);
    const start = answer.indexOf(CITATION);
    const target = { ...named('notes.md'), startLine: 1, endLine: 1, text: 'The limit is ten.' };
    const citation = {
      text: CITATION,
      start,
      end: start + CITATION.length,
      state: 'sent',
      explanation: 'Sent.',
      target,
    };
    const turn = {
      ...pendingTurn({ text: `${title}, question ${number}` }, conversationId, crypto.randomUUID().replaceAll('-', '')),
      ...{ status: 'success', answer, sources, citations: [citation], modelId: 'test', durationMs: 1200 },
    };
    store.add(turn, { title, folders: [folder], choices: { contexts: {}, excluded: [] } });
  }
  store.close();
}
