import * as vscode from 'vscode';
import { messageOf } from '../../../base/log.ts';
import type { FromChat } from '../protocol/chat.ts';
import { insertCode, raiseCap, runAction } from './actions.ts';
import type { Asker } from './composer/asker.ts';
import type { Draft } from './composer/draft.ts';
import type { EditorWatch } from './composer/editor-state.ts';
import { findMentions } from './composer/mentions.ts';
import type { ChatParts } from './parts.ts';
import { followCitation } from './sources/follow-citation.ts';
import { openSource, requireInWorkspace, wholeLines } from './sources/open-source.ts';
import type { Reply } from './surfaces.ts';

interface Handling extends ChatParts {
  readonly draft: Draft;
  readonly asker: Asker;
  readonly editorWatch: EditorWatch;
  readonly onTyping: (text: string) => void;
}

/** Does what a page asks for. A file that a page names is acted on only inside the open folders. */
export async function handleMessage(handling: Handling, message: FromChat, reply: Reply): Promise<unknown> {
  const { chat, current, workspace, traces, draft, asker } = handling;
  switch (message.type) {
    case 'draft':
      return handling.onTyping(message.text);
    case 'ask':
    case 'askAgain':
      return asker[message.type](message.text).catch((error) =>
        reply({ type: 'refused', text: message.text, reason: messageOf(error) }),
      );
    case 'continue':
      return asker.askToContinue();
    case 'stop':
      return vscode.commands.executeCommand('groundwork.stop');
    case 'action':
      return runAction(message.action, message.modelId);
    case 'findMentions': {
      const mentions = await findMentions(handling, message.query, (await draft.editor()).openFiles);
      return reply({ type: 'mentions', query: message.query, mentions });
    }
    case 'attach':
      if (message.attachment.kind !== 'context') requireInWorkspace(workspace, message.attachment.file);
      return draft.attach(message.attachment);
    case 'removeChip':
      return draft.removeChip(message.id);
    case 'openFile':
      return openSource(workspace, message.file, message.range && wholeLines(message.range));
    case 'setPinned':
      if (!message.pinned) {
        for (const pin of draft.pins()) if (pin.file === message.file) draft.unpin(pin);
        return;
      }
      requireInWorkspace(workspace, message.file);
      current.setExcluded(message.file, false);
      return vscode.commands.executeCommand('groundwork.pin', vscode.Uri.file(message.file));
    case 'setExcluded':
      return current.setExcluded(message.file, message.excluded);
    case 'settleOverflow': {
      const { file, range, choice } = message;
      requireInWorkspace(workspace, file);
      return choice === 'unpin' ? draft.unpin({ file, range }) : workspace.pins.add({ file, range, overflow: choice });
    }
    case 'raiseCap':
      return raiseCap(message.tokens);
    case 'getLedger':
      return reply({ type: 'ledger', traceId: message.traceId, rows: chat.conversations.ledger(message.traceId) });
    case 'followCitation': {
      const conversationId = current.id();
      const turns = conversationId ? chat.conversations.turns(conversationId) : [];
      const citation = turns.find(({ traceId }) => traceId === message.traceId)?.citations[message.index];
      return citation && followCitation(handling, citation);
    }
    case 'openTrace':
      return vscode.commands.executeCommand('groundwork.openTrace', message.traceId, message.spanId);
    case 'setThumb': {
      const feedback = traces.summary(message.traceId)?.feedback;
      if (!feedback)
        throw new Error(
          'Feedback is kept with the trace, and this turn has none: it was not recorded, or was removed.',
        );
      return traces.setFeedback(message.traceId, { ...feedback, thumb: message.thumb });
    }
    case 'copy':
      return vscode.env.clipboard.writeText(message.text);
    case 'insert':
      return insertCode(handling.editorWatch.editor(), message.text);
  }
}
