import * as vscode from 'vscode';
import { messageOf } from '../../base/log.ts';
import { inertNotice } from './notice-text.ts';
import type { Services } from './services.ts';

/** Registers `groundwork.<name>` for each handler. The editor shows a failure; the log keeps it. */
export function registerCommands(
  { extension, log }: Services,
  handlers: Readonly<Record<string, (...parameters: never[]) => unknown>>,
): void {
  for (const [name, handler] of Object.entries(handlers)) {
    const command = vscode.commands.registerCommand(`groundwork.${name}`, async (...parameters: never[]) => {
      try {
        return await handler(...parameters);
      } catch (error) {
        log.error(`${name}: ${messageOf(error)}`);
        throw new Error(inertNotice(messageOf(error)), { cause: error });
      }
    });
    extension.subscriptions.push(command);
  }
}
