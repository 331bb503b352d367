import * as vscode from 'vscode';

export function setting(name: string): unknown {
  return vscode.workspace.getConfiguration('groundwork').get(name);
}

/** The entries as the user wrote them. It throws rather than let an edit overwrite something else. */
export function modelEntries(): readonly unknown[] {
  const entries = setting('models') ?? [];
  if (!Array.isArray(entries)) throw new Error('The setting groundwork.models must be a list. Correct it first.');
  return entries;
}

/** Writes where the present value comes from, since a workspace's value would hide a new one of the user's. */
export async function saveSetting(name: 'models' | 'model' | 'helperModel', value: unknown): Promise<void> {
  const settings = vscode.workspace.getConfiguration('groundwork');
  const inWorkspace = name === 'model' && settings.inspect(name)?.workspaceValue !== undefined;
  await settings.update(name, value, vscode.ConfigurationTarget[inWorkspace ? 'Workspace' : 'Global']);
}
