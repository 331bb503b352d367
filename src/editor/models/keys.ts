import type * as vscode from 'vscode';

/** A key belongs to an origin, so editing an address can never send it to another server. */
function nameOf(baseUrl: string): string {
  return `key:${new URL(baseUrl).origin}`;
}

export async function readKey(secrets: vscode.SecretStorage, baseUrl: string): Promise<string | undefined> {
  return await secrets.get(nameOf(baseUrl));
}

/** An empty key removes the saved one. */
export async function saveKey(secrets: vscode.SecretStorage, baseUrl: string, key: string): Promise<void> {
  const trimmed = key.trim();
  await (trimmed ? secrets.store(nameOf(baseUrl), trimmed) : secrets.delete(nameOf(baseUrl)));
}
