import * as vscode from 'vscode';
import type { ChatSettings } from '../../chat/dependencies.ts';

/** The editor does not enforce a setting's schema, so a value of the wrong type gives way to the default. */
export function readChatSettings(): ChatSettings {
  const configuration = vscode.workspace.getConfiguration('groundwork');
  function read<T>(key: string): T {
    const fallback = configuration.inspect<T>(key)?.defaultValue as T;
    const value = configuration.get<T>(key, fallback);
    return typeof value === typeof fallback ? value : fallback;
  }
  const count = (key: string): number => Math.max(0, Math.floor(read<number>(key)));
  return {
    maxPromptTokens: count('maxPromptTokens'),
    contextTokens: count('contextTokens'),
    passageTokens: count('passageTokens'),
    instructions: read('instructions'),
    tools: read('tools.enabled'),
    maxRounds: count('tools.maxRounds'),
    reuseAnswers: read('reuseAnswers'),
  };
}
