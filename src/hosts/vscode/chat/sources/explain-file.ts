import * as vscode from 'vscode';
import { inertNotice } from '../../notice-text.ts';
import type { EditorWatch } from '../composer/editor-state.ts';
import type { ChatParts } from '../parts.ts';

export type FileArgument = vscode.Uri | { readonly resourceUri?: vscode.Uri } | undefined;

/** Tells the user whether a file was sent and why. The command also resolves with the explanation. */
export async function explainFile(
  { chat, current }: ChatParts,
  editorWatch: EditorWatch,
  given: FileArgument,
): Promise<string> {
  const uri = (given instanceof vscode.Uri ? given : given?.resourceUri) ?? editorWatch.editor()?.document.uri;
  const explanation = uri
    ? await chat.explain(uri.fsPath, current.address())
    : 'Open a file first, or choose this from its menu in the Explorer.';
  // A notification without a button shows only its first line.
  void vscode.window.showInformationMessage(inertNotice(explanation), 'OK');
  return explanation;
}
