import * as vscode from 'vscode';
import { type Replayable, replay, replayable } from '../../../tracing/inspect/replay.ts';
import { turnRecord } from '../../../tracing/inspect/turn-record.ts';
import { diffTexts } from './documents.ts';
import type { Panels } from './panels.ts';
import type { InspectorParts } from './parts.ts';
import { plain, STAYS_OPEN } from './picks.ts';

async function pickModel({ models }: InspectorParts, { modelSpan }: Replayable): Promise<string | undefined> {
  const items = models.list().map(({ id, model, baseUrl }) => ({
    id,
    label: plain(id),
    description: modelSpan?.attributes['groundwork.model.id'] === id ? 'answered this turn' : undefined,
    detail: plain(baseUrl ? `${model} at ${URL.parse(baseUrl)?.host ?? 'an invalid address'}` : model),
  }));
  if (items.length === 0) throw new Error('There is no model to replay on. Run "Groundwork: Connect a Model" first.');
  const placeHolder = 'The request goes to this model as it was recorded, with the file text that it held then';
  return (await vscode.window.showQuickPick(items, { ...STAYS_OPEN, title: 'Replay on Another Model', placeHolder }))
    ?.id;
}

/** Resolves to the new trace's id. The comparison opens at once, and fills in when the answer is there. */
export async function replayTrace(
  parts: InspectorParts,
  panels: Panels,
  traceId: string,
  modelId?: string,
): Promise<string | undefined> {
  const { traces, recorder, models } = parts;
  if (!vscode.workspace.isTrusted) throw new Error('In Restricted Mode, Groundwork sends nothing to a model.');
  const turn = replayable(traces, traceId);
  const chosen = modelId ?? (await pickModel(parts, turn));
  if (chosen === undefined) return undefined;
  const model = models.get(chosen);
  if (!model) throw new Error('That model is not in the groundwork.models setting.');

  let replayId: string | undefined;
  const onStart = (id: string): void => {
    replayId = id;
    if (traces.summary(id)) panels.showComparison(traceId, id);
  };
  const progress = { location: vscode.ProgressLocation.Notification, title: 'Replaying the turn', cancellable: true };
  await vscode.window.withProgress(progress, async (_progress, token) => {
    const stop = new AbortController();
    token.onCancellationRequested(() => stop.abort());
    try {
      const answer = await replay(turn, model, { recorder, signal: stop.signal, onStart });
      // Below full recording the new trace keeps no answer, so this is the only chance to show it.
      const kept = replayId && turnRecord(traces, replayId)?.answer;
      if (!kept) await diffTexts(parts, 'Answers: Before ↔ After', turn.answer ?? '', answer);
    } catch (error) {
      if (!stop.signal.aborted) throw error;
    }
  });
  return replayId;
}
