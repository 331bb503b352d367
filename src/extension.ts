import type * as vscode from 'vscode';
import type { GroundworkApi } from './app/api.ts';
import { type RunningExtension, registerExtension } from './hosts/vscode/register.ts';

let running: RunningExtension | undefined;

export function activate(extension: vscode.ExtensionContext): GroundworkApi {
  running = registerExtension(extension);
  return running.api;
}

export async function deactivate(): Promise<void> {
  await running?.dispose();
}
