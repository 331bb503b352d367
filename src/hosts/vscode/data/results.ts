import * as vscode from 'vscode';
import { formatCount } from '../../../base/format.ts';
import type { LineRange } from '../../../documents/document.ts';
import { alignedLines, describeTotal, nameOfResult, type QueryResult } from '../../../documents/tables/result.ts';
import type { ChatParts } from '../chat/parts.ts';
import { inertNotice } from '../notice-text.ts';

/** Opens a result as read-only text, beside what has the focus if that is an editor, with the cited rows selected. */
export async function showResult(
  { textViews }: Pick<ChatParts, 'textViews'>,
  result: QueryResult,
  { cited, beside }: { readonly cited?: LineRange; readonly beside?: boolean } = {},
): Promise<void> {
  const { title, sql, rows, total, notes, skipped = 0 } = result;
  const extent =
    rows.length < total ? `, of which ${formatCount(rows.length, 'row')} from row ${skipped + 1} follow` : '';
  const paragraphs = [[title], sql?.split(/\r\n?|\n/) ?? [], [`${describeTotal(result)}${extent}.`, ...notes]];
  const lead = paragraphs.flatMap((lines) => (lines.length > 0 ? [...lines, ''] : []));
  const lineOf = (row: number): number => lead.length + row - skipped;
  const uri = textViews.uriOf(nameOfResult(result).path, [...lead, ...alignedLines(result), ''].join('\n'));
  await vscode.window.showTextDocument(uri, {
    selection: cited && new vscode.Range(lineOf(cited.startLine), 0, lineOf(cited.endLine), Number.MAX_SAFE_INTEGER),
    viewColumn: beside ? vscode.ViewColumn.Beside : undefined,
    preserveFocus: beside,
  });
}

/** Opens a result of the current conversation, and says if its files have changed since. */
export async function openResult(parts: ChatParts, id: string, cited?: LineRange): Promise<void> {
  const { chat, current, workspace, corpus } = parts;
  const uses = chat.conversations.versions(current.id()).flatMap(({ all }) => all.flatMap(({ toolUses }) => toolUses));
  const result = uses.find(({ table }) => table?.id === id)?.table;
  if (!result) throw new Error('This result is no longer in the conversation.');
  const fromPanel = vscode.window.tabGroups.activeTabGroup.activeTab?.input instanceof vscode.TabInputWebview;
  await showResult(parts, result, { cited, beside: fromPanel });
  await workspace.sync();
  const changed = await corpus.changedSince(result.files);
  if (changed.length === 0) return;
  const message = `${changed.join(' and ')} ${changed.length > 1 ? 'have' : 'has'} changed since these rows were computed.`;
  void vscode.window
    .showWarningMessage(inertNotice(message), ...(result.sql ? ['Run Again'] : []))
    .then((choice) => choice && vscode.commands.executeCommand('groundwork.runSql', result.sql))
    .then(undefined, (error: Error) => vscode.window.showErrorMessage(error.message));
}

export async function saveCsv({ workspace }: Pick<ChatParts, 'workspace'>, text: string): Promise<void> {
  const [root] = workspace.roots();
  const defaultUri = root && vscode.Uri.joinPath(vscode.Uri.file(root.folder), 'result.csv');
  const uri = await vscode.window.showSaveDialog({ defaultUri, filters: { CSV: ['csv'] } });
  // Without the byte-order mark, Excel reads UTF-8 as the system's code page.
  if (uri) await vscode.workspace.fs.writeFile(uri, Buffer.from(`\ufeff${text}`));
}
