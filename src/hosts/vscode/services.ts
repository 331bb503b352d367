import * as vscode from 'vscode';
import type { Log } from '../../base/log.ts';
import { inertNotice } from './notice-text.ts';

/** What every feature of the editor is given. */
export interface Services {
  /** Features push what they register onto its `subscriptions`. */
  readonly extension: vscode.ExtensionContext;
  readonly log: Log;
  /** Shows a warning without waiting for the user, and logs it. */
  readonly report: (message: string) => void;
}

export function createServices(extension: vscode.ExtensionContext): Services {
  const log = vscode.window.createOutputChannel('Groundwork', { log: true });
  extension.subscriptions.push(
    log,
    vscode.commands.registerCommand('groundwork.showLog', () => log.show()),
  );
  return {
    extension,
    log,
    report(message) {
      log.warn(message);
      void vscode.window.showWarningMessage(inertNotice(message));
    },
  };
}
