import * as vscode from 'vscode';
import { wholeWord } from '../../../base/whole-word.ts';

/** Asks the editor's language extensions. The file is loaded, which starts them, but not shown. */
export async function references(file: string, line: number, name: string): Promise<{ file: string; line: number }[]> {
  const document = await vscode.workspace.openTextDocument(file);
  const column = document.lineAt(line - 1).text.search(wholeWord(name));
  if (column < 0) return [];
  const found = await vscode.commands.executeCommand<vscode.Location[] | undefined>(
    'vscode.executeReferenceProvider',
    document.uri,
    new vscode.Position(line - 1, column),
  );
  return (found ?? [])
    .filter(({ uri }) => uri.scheme === 'file')
    .map(({ uri, range }) => ({ file: uri.fsPath, line: range.start.line + 1 }));
}
