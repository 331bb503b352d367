import * as vscode from 'vscode';
import { describeSpending } from '../../../models/usage.ts';
import type { Services } from '../services.ts';
import { modelStateOf } from './composer/model-state.ts';
import type { ChatParts } from './parts.ts';

/** Shows whether an answer is being written, also while the chat is hidden, and leads back to it. */
export function registerStatusBar({ extension }: Services, { chat, models, workspace }: ChatParts): void {
  const item = vscode.window.createStatusBarItem('groundwork.chat', vscode.StatusBarAlignment.Right);
  item.name = 'Groundwork';
  item.command = 'groundwork.focusChat';
  const running = new Set<string>();
  let lastBill = '';

  function update(): void {
    const { model } = modelStateOf(models, workspace.isTrusted());
    const idle = model ? `ask ${model}` : 'search, with no model';
    const label = `Groundwork: ${running.size > 0 ? 'answering' : idle}`;
    if (label + lastBill === item.tooltip) return;
    item.text = `$(${running.size > 0 ? 'loading~spin' : 'comment-discussion'}) Groundwork`;
    item.tooltip = label + lastBill;
    item.accessibilityInformation = { label };
  }

  update();
  item.show();
  extension.subscriptions.push(
    item,
    models.onChange(update),
    chat.onTurn((event) => {
      if (event.type !== 'turn') return;
      if (event.turn.status === 'pending') running.add(event.turn.traceId);
      else running.delete(event.turn.traceId);
      if (event.turn.status !== 'pending' && event.turn.modelId)
        lastBill = `\nLast turn: ${describeSpending(event.turn).join(' · ')}`;
      update();
    }),
  );
}
