import * as vscode from 'vscode';
import { withoutModel } from '../../../models/catalog/entries.ts';
import type { ModelConfig, Models } from '../../../models/model.ts';
import { inertNotice } from '../notice-text.ts';
import { readKey, saveKey, saveKeyForAll, sharesOrigin } from './keys.ts';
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
  const { baseUrl } = config;
  const { host } = new URL(baseUrl);
  const reaches = [
    { label: `Only ${config.id}`, description: 'the others keep their keys', forAll: false },
    { label: `Everything at ${host}`, description: 'its models, and embeddings', forAll: true },
  ];
  const { forAll } = sharesOrigin(baseUrl, config.id)
    ? ((await vscode.window.showQuickPick(reaches, { title: 'Set Model Key', placeHolder: 'What is the key for?' })) ??
      {})
    : { forAll: true };
  if (forAll === undefined) return;
  const holder = forAll ? host : inertNotice(config.id);
  const saved = await readKey(secrets, baseUrl, config.id);
  const ifEmpty = forAll ? 'remove the saved one' : "remove a key that is this model's alone";
  const key = await vscode.window.showInputBox({
    title: 'Set Model Key',
    prompt: `The API key for ${forAll ? 'every model at ' : ''}${holder}.${saved ? ` Leave it empty to ${ifEmpty}.` : ''}`,
    placeHolder: 'Kept in secret storage, and sent only to this server',
    password: true,
    ignoreFocusOut: true,
  });
  if (key === undefined || (!key.trim() && !saved)) return;
  await (forAll ? saveKeyForAll : saveKey)(secrets, baseUrl, key, config.id);
  const fallsBack = !key.trim() && (await readKey(secrets, baseUrl, config.id));
  void vscode.window.showInformationMessage(
    fallsBack
      ? `${holder} uses the key that is shared at ${host}.`
      : `The key for ${holder} was ${key.trim() ? 'saved' : 'removed'}.`,
  );
}

export async function removeModel(models: Models, secrets: vscode.SecretStorage): Promise<void> {
  const config = await pickModel(models.list(), 'Choose the model to remove');
  if (!config) return;
  const baseUrl = config.api === 'editor' ? undefined : config.baseUrl;
  const hasKey = baseUrl && (await readKey(secrets, baseUrl, config.id));
  const key = hasKey ? ` and the key for ${new URL(baseUrl).host}` : '';
  const unless = hasKey && sharesOrigin(baseUrl, config.id) ? ' A key that something else uses is kept.' : '';
  const detail = `Its settings${key} will be deleted.${unless} Conversations and traces stay.`;
  const question = inertNotice(`Remove the model "${config.id}"?`);
  if (!(await vscode.window.showWarningMessage(question, { modal: true, detail }, 'Remove'))) return;

  for (const name of ['model', 'helperModel'] as const) {
    if (setting(name) === config.id) await saveSetting(name, '');
  }
  await saveSetting('models', withoutModel(modelEntries(), config.id));
  if (hasKey) await saveKey(secrets, baseUrl, '', config.id);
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
