import * as vscode from 'vscode';
import type { Question } from '../../../chat/turn.ts';
import { pathOf } from '../../../workspace/paths.ts';
import type { ChatParts } from './parts.ts';

/** The cause of an error is seldom on its own line alone. */
const LINES_AROUND = 10;

const isError = ({ severity }: vscode.Diagnostic): boolean => severity === vscode.DiagnosticSeverity.Error;

export function registerProblemAction(): vscode.Disposable {
  const kind = vscode.CodeActionKind.QuickFix;
  const provider: vscode.CodeActionProvider = {
    provideCodeActions({ uri }, _range, { diagnostics }) {
      const diagnostic = diagnostics.find(isError);
      if (!diagnostic || !vscode.workspace.getWorkspaceFolder(uri)) return [];
      const title = 'Ask Groundwork';
      const action = new vscode.CodeAction(title, kind);
      action.command = { title, command: 'groundwork.askAboutProblem', arguments: [uri, diagnostic] };
      return [action];
    },
  };
  return vscode.languages.registerCodeActionsProvider({ scheme: 'file' }, provider, {
    providedCodeActionKinds: [kind],
  });
}

/** An error's message can quote its file, so it passes the gate before it becomes part of a question. */
export async function questionAbout(
  { workspace, corpus }: ChatParts,
  uri: vscode.Uri,
  { range, message }: vscode.Diagnostic,
): Promise<Question> {
  const file = uri.fsPath;
  await workspace.sync();
  const refusal = await corpus.whySkipped(file);
  if (refusal && ['secret', 'ignored', 'outside'].includes(refusal.refused)) {
    throw new Error(`Nothing of ${refusal.path} can be sent. ${refusal.reason}`);
  }
  const line = range.start.line + 1;
  const { lineCount } = await vscode.workspace.openTextDocument(uri);
  const around = {
    startLine: Math.max(1, line - LINES_AROUND),
    endLine: Math.min(lineCount, range.end.line + 1 + LINES_AROUND),
  };
  return {
    text: `What causes this error in ${pathOf(workspace.roots(), file)}, line ${line}, and how do I fix it?\n\n${await corpus.mask(message)}`,
    editor: { activeFile: file, selection: { file, ...around }, openFiles: [file], problems: [] },
  };
}
