import { homedir } from 'node:os';
import { basename } from 'node:path';
import * as vscode from 'vscode';
import { formatCount } from '../../../base/format.ts';
import { exportFile } from '../../../tracing/export-file.ts';
import { formatMoment } from '../../../tracing/inspect/labels.ts';
import { MAX_IMPORT_MEGABYTES } from '../../../tracing/settings.ts';
import type { TraceSummary, Traces } from '../../../tracing/traces.ts';
import { storedTrace } from '../inspector/parts.ts';
import { plain, traceIdOf } from '../inspector/picks.ts';
import { inertNotice } from '../notice-text.ts';

/** Older traces are exported from the tree, or with all the rest. */
const LISTED_TRACES = 200;
const EVERYTHING = { limit: Number.MAX_SAFE_INTEGER };

/** `target` is a row of the tree or a trace id. Asks for whatever it is not given. */
export async function exportTraces(traces: Traces, target: unknown, destination: unknown): Promise<void> {
  const traceIds = await chooseTraces(traces, target);
  if (traceIds.length === 0) return;
  const uri = destination instanceof vscode.Uri ? destination : await pickFile(traceIds);
  if (!uri) return;
  const bytes = await vscode.window.withProgress(
    { location: vscode.ProgressLocation.Window, title: 'Exporting traces' },
    () => exportFile(traces, traceIds, uri.fsPath),
  );
  const tooLarge = bytes > MAX_IMPORT_MEGABYTES * 2 ** 20;
  const caution = tooLarge ? ` Groundwork imports files of up to ${MAX_IMPORT_MEGABYTES} MB, and this is larger.` : '';
  const done = `Exported ${formatCount(traceIds.length, 'trace')} to ${basename(uri.fsPath)}.`;
  void vscode.window.showInformationMessage(inertNotice(done + caution));
}

async function chooseTraces(traces: Traces, target: unknown): Promise<string[]> {
  const given = traceIdOf(target);
  const chosen = given === undefined ? await pickTraces(traces) : [storedTrace(traces, given)];
  return chosen.map(({ traceId }) => traceId);
}

async function pickTraces(traces: Traces): Promise<readonly TraceSummary[]> {
  const newest = traces.list({}, { limit: LISTED_TRACES });
  if (newest.length === 0) {
    void vscode.window.showInformationMessage('There are no traces to export yet.');
    return [];
  }
  const items: (vscode.QuickPickItem & { readonly trace?: TraceSummary })[] = [
    { label: 'All traces of the open folders' },
    { label: 'One trace', kind: vscode.QuickPickItemKind.Separator },
    ...newest.map((trace) => ({
      label: plain(trace.name),
      description: formatMoment(trace.startedAt),
      trace,
    })),
  ];
  const picked = await vscode.window.showQuickPick(items, {
    title: 'Export Traces to File',
    placeHolder: 'The file will hold the prompts, answers and file text that were recorded',
  });
  if (!picked) return [];
  return picked.trace ? [picked.trace] : traces.list({}, EVERYTHING);
}

async function pickFile([first = '', ...others]: readonly string[]): Promise<vscode.Uri | undefined> {
  const folder = vscode.workspace.workspaceFolders?.[0]?.uri ?? vscode.Uri.file(homedir());
  const name = others.length === 0 ? `trace-${first.slice(0, 8)}.json` : 'traces.json';
  return vscode.window.showSaveDialog({
    title: 'Export Traces to File',
    saveLabel: 'Export',
    defaultUri: vscode.Uri.joinPath(folder, name),
    filters: { 'OTLP JSON': ['json'], 'OTLP JSON Lines': ['jsonl'] },
  });
}
