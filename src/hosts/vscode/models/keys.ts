import type * as vscode from 'vscode';
import { listAt, textAt } from '../../../models/json.ts';
import { setting } from './settings.ts';

/**
 * A key belongs to an origin, so editing an address can never send it to another server. An origin has one key that
 * its models and the embeddings share, and each of those may have a key of its own there instead.
 *
 * Wherever a `modelId` is left out, the key is that of the embeddings.
 */
function namesOf(baseUrl: string, modelId: string | undefined): { shared: string; own: string } {
  const shared = `key:${new URL(baseUrl).origin}`;
  return { shared, own: `${shared} ${modelId === undefined ? 'embeddings' : `model:${modelId}`}` };
}

export async function readKey(
  secrets: vscode.SecretStorage,
  baseUrl: string,
  modelId?: string,
): Promise<string | undefined> {
  const { own, shared } = namesOf(baseUrl, modelId);
  return (await secrets.get(own)) ?? (await secrets.get(shared));
}

export async function readSharedKey(secrets: vscode.SecretStorage, baseUrl: string): Promise<string | undefined> {
  return await secrets.get(namesOf(baseUrl, undefined).shared);
}

/** Reading a secret waits for the editor's window, which is busy drawing just when a request is about to leave. */
export function rememberKeys({
  secrets,
  subscriptions,
}: vscode.ExtensionContext): (baseUrl: string, modelId: string) => Promise<string | undefined> {
  let known = new Map<string, string | undefined>();
  subscriptions.push(
    secrets.onDidChange(() => {
      // A new map, so that a read under way cannot put the old key back.
      known = new Map();
    }),
  );
  return async (baseUrl, modelId) => {
    const [keys, { own }] = [known, namesOf(baseUrl, modelId)];
    if (!keys.has(own)) keys.set(own, await readKey(secrets, baseUrl, modelId));
    return keys.get(own);
  };
}

/** Never changes the key that anything else uses. An empty key removes the one that nothing else does. */
export async function saveKey(
  secrets: vscode.SecretStorage,
  baseUrl: string,
  key: string,
  modelId?: string,
): Promise<void> {
  const { own, shared } = namesOf(baseUrl, modelId);
  const othersKeys = await Promise.all(othersAt(baseUrl, modelId).map((name) => secrets.get(name)));
  const mayReplace = !othersKeys.includes(undefined);
  if (mayReplace) await put(secrets, shared, key);
  await put(secrets, own, key.trim() === (await secrets.get(shared)) ? '' : key);
}

/** Gives this model and everything else at its origin the one key. An empty key removes them all. */
export async function saveKeyForAll(
  secrets: vscode.SecretStorage,
  baseUrl: string,
  key: string,
  modelId: string,
): Promise<void> {
  const { own, shared } = namesOf(baseUrl, modelId);
  await put(secrets, shared, key);
  for (const name of [own, ...othersAt(baseUrl, modelId)]) await secrets.delete(name);
}

/** Whether another model, even a broken one, or the embeddings have an address at this origin. */
export function sharesOrigin(baseUrl: string, modelId: string): boolean {
  return othersAt(baseUrl, modelId).length > 0;
}

/** The names of their own keys. */
function othersAt(baseUrl: string, modelId: string | undefined): string[] {
  const models = listAt(setting('models')).map((entry) => ({ entry, id: textAt(entry, 'id') }));
  const { origin } = new URL(baseUrl);
  return [...models, { entry: setting('embeddings'), id: undefined }]
    .filter(({ entry, id }) => id !== modelId && URL.parse(textAt(entry, 'baseUrl'))?.origin === origin)
    .map(({ id }) => namesOf(baseUrl, id).own);
}

async function put(secrets: vscode.SecretStorage, name: string, key: string): Promise<void> {
  await (key.trim() ? secrets.store(name, key.trim()) : secrets.delete(name));
}
