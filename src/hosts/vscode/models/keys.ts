import type * as vscode from 'vscode';

/** A key belongs to an origin, so editing an address can never send it to another server. */
function nameOf(baseUrl: string): string {
  return `key:${new URL(baseUrl).origin}`;
}

export async function readKey(secrets: vscode.SecretStorage, baseUrl: string): Promise<string | undefined> {
  return await secrets.get(nameOf(baseUrl));
}

/** Reading a secret waits for the editor's window, which is busy drawing just when a request is about to leave. */
export function rememberKeys({
  secrets,
  subscriptions,
}: vscode.ExtensionContext): (baseUrl: string) => Promise<string | undefined> {
  let known = new Map<string, string | undefined>();
  subscriptions.push(
    secrets.onDidChange(() => {
      // A new map, so that a read under way cannot put the old key back.
      known = new Map();
    }),
  );
  return async (baseUrl) => {
    const keys = known;
    if (!keys.has(baseUrl)) keys.set(baseUrl, await readKey(secrets, baseUrl));
    return keys.get(baseUrl);
  };
}

/** An empty key removes the saved one. */
export async function saveKey(secrets: vscode.SecretStorage, baseUrl: string, key: string): Promise<void> {
  const trimmed = key.trim();
  await (trimmed ? secrets.store(nameOf(baseUrl), trimmed) : secrets.delete(nameOf(baseUrl)));
}
