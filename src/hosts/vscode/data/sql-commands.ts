import * as vscode from 'vscode';
import { isRefusal } from '../../../documents/document.ts';
import type { QueryResult } from '../../../documents/tables/result.ts';
import { runQuery } from '../../../tools/run-query.ts';
import type { ChatParts } from '../chat/parts.ts';
import { showResult } from './results.ts';

export type DataParts = Pick<ChatParts, 'workspace' | 'corpus' | 'textViews'>;

/** An editor shows this much without a pause. */
const PAGE = { rows: 10_000, characters: 5_000_000 };
/** The rows go to no model, so a conversation's contexts do not narrow them. The gate still does. */
const EVERY_FILE = { allows: () => true, files: [] };
/** A notification for a query that ends sooner would only flicker. */
const PROGRESS_AFTER_MS = 500;

/** Opens a new SQL document: a first query, and under it the file's shape as comments. */
export async function queryFile({ workspace, corpus }: DataParts, given: vscode.Uri | undefined): Promise<void> {
  const uri = given ?? vscode.window.activeTextEditor?.document.uri;
  if (!uri) throw new Error('Open a data file first, or choose this from its menu in the Explorer.');
  await workspace.sync();
  const shape = await corpus.shape(uri.fsPath);
  if (isRefusal(shape)) throw new Error(`${shape.path} cannot be queried. ${shape.reason}.`);
  const comments = shape.text.split(/\r\n?|\n/).map((line) => line && `-- ${line}`);
  const content = [`SELECT * FROM ${shape.tables[0]} LIMIT 100`, '', ...comments, ''].join('\n');
  await vscode.window.showTextDocument(await vscode.workspace.openTextDocument({ language: 'sql', content }));
}

/** Runs the given SQL, or else the active editor's selection or text. Resolves with nothing when it is cancelled. */
export async function runSql(parts: DataParts, given: unknown): Promise<QueryResult | undefined> {
  const editor = typeof given === 'string' ? undefined : vscode.window.activeTextEditor;
  const sql =
    typeof given === 'string'
      ? given
      : editor?.document.getText(editor.selection.isEmpty ? undefined : editor.selection);
  if (!sql?.trim()) throw new Error('Write SQL in an editor first. Query Data File starts one.');
  const { workspace, corpus } = parts;
  await workspace.sync();
  const stop = new AbortController();
  const running = runQuery(sql, { workspace, corpus: corpus.until(stop.signal), scope: EVERY_FILE }, PAGE);
  const options = { location: vscode.ProgressLocation.Notification, title: 'Running SQL', cancellable: true };
  const progress = setTimeout(() => {
    void vscode.window.withProgress(options, (_, token) => {
      token.onCancellationRequested(() => stop.abort());
      return running.catch(() => {});
    });
  }, PROGRESS_AFTER_MS);
  try {
    const result = await running;
    await showResult(parts, result, { beside: editor !== undefined });
    return result;
  } catch (error) {
    if (stop.signal.aborted) return undefined;
    throw error;
  } finally {
    clearTimeout(progress);
  }
}
