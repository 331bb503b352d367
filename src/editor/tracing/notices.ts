import * as vscode from 'vscode';
import { inertNotice } from '../notice-text.ts';

/** Never waits for the user. */
export function inform(message: string): void {
  void vscode.window.showInformationMessage(inertNotice(message));
}
