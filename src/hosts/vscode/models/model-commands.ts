import * as vscode from 'vscode';
import { usesOrigin, withoutModel } from '../../../models/catalog/entries.ts';
import type { ModelConfig, Models } from '../../../models/model.ts';
import { inertNotice } from '../notice-text.ts';
import { readKey, saveKey } from './keys.ts';
import { modelEntries, saveSetting, setting } from './settings.ts';

type ModelItem = vscode.QuickPickItem & { readonly config: ModelConfig };

const CONNECT = 'Connect a Model…';

export async function chooseModel(models: Models): Promise<void> {
  const current = setting('model') || '';
  const icon = (id: string): vscode.ThemeIcon => new vscode.ThemeIcon(id === current ? 'check' : 'blank');
  const items: (vscode.QuickPickItem & { id?: string })[] = [
    ...models.list().map((config) => ({ ...itemOf(config), id: config.id, iconPath: icon(config.id) })),
    { label: 'No model: search only', description: 'replies with the best passages', id: '', iconPath: icon('') },
    { label: '', kind: vscode.QuickPickItemKind.Separator },
    { label: CONNECT, iconPath: new vscode.ThemeIcon('plug'), alwaysShow: true },
  ];
  const picked = await vscode.window.showQuickPick(items, {
    placeHolder: 'Choose the model that answers',
    matchOnDescription: true,
  });
  if (!picked) return;
  if (picked.id === undefined) await vscode.commands.executeCommand('groundwork.connectModel');
  else await saveSetting('model', picked.id);
}

export async function setModelKey(models: Models, secrets: vscode.SecretStorage, id: unknown): Promise<void> {
  const onServers = models.list().filter(({ api }) => api !== 'editor');
  const only = onServers.length === 1 ? onServers[0] : undefined;
  const config =
    onServers.find((candidate) => candidate.id === id) ??
    only ??
    (await pickModel(onServers, 'Choose the model whose key to set'));
  if (!config?.baseUrl) return;
  const { host } = new URL(config.baseUrl);
  const saved = await readKey(secrets, config.baseUrl);
  const key = await vscode.window.showInputBox({
    title: 'Set Model Key',
    prompt: `The API key for every model at ${host}.${saved ? ' Leave it empty to remove the saved one.' : ''}`,
    placeHolder: 'Kept in secret storage, and sent only to this server',
    password: true,
    ignoreFocusOut: true,
  });
  if (key === undefined || (!key.trim() && !saved)) return;
  await saveKey(secrets, config.baseUrl, key);
  void vscode.window.showInformationMessage(`The key for ${host} was ${key.trim() ? 'saved' : 'removed'}.`);
}

export async function removeModel(models: Models, secrets: vscode.SecretStorage): Promise<void> {
  const config = await pickModel(models.list(), 'Choose the model to remove');
  if (!config) return;
  const origin = config.api === 'editor' ? undefined : URL.parse(config.baseUrl ?? '')?.origin;
  const shared = origin && usesOrigin([...withoutModel(modelEntries(), config.id), setting('embeddings')], origin);
  const losesKey = origin && !shared && (await readKey(secrets, origin));
  const detail = `Its settings${losesKey ? ` and the key for ${new URL(origin).host}` : ''} will be deleted. Conversations and traces stay.`;
  const question = inertNotice(`Remove the model "${config.id}"?`);
  if (!(await vscode.window.showWarningMessage(question, { modal: true, detail }, 'Remove'))) return;

  for (const name of ['model', 'helperModel'] as const) {
    if (setting(name) === config.id) await saveSetting(name, '');
  }
  await saveSetting('models', withoutModel(modelEntries(), config.id));
  if (losesKey) await saveKey(secrets, origin, '');
}

async function pickModel(configs: readonly ModelConfig[], placeHolder: string): Promise<ModelConfig | undefined> {
  if (configs.length > 0) return (await vscode.window.showQuickPick(configs.map(itemOf), { placeHolder }))?.config;
  void vscode.window.showInformationMessage('No such model is connected yet.', CONNECT).then((choice) => {
    if (choice) void vscode.commands.executeCommand('groundwork.connectModel');
  });
  return undefined;
}

function itemOf(config: ModelConfig): ModelItem {
  const { id, api, model, baseUrl = '' } = config;
  const place = api === 'editor' ? 'the editor' : new URL(baseUrl).host;
  return { label: id, description: id === model ? place : `${model} · ${place}`, config };
}
