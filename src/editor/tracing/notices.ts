import * as vscode from 'vscode';

/** Notifications turn `[label](command:…)` into a link, and these quote names from files and traces. */
export function withoutLinks(text: string): string {
  return text.replaceAll('](', '] (');
}

/** Never waits for the user. */
export function inform(message: string): void {
  void vscode.window.showInformationMessage(withoutLinks(message));
}
