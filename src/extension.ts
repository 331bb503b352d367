import * as vscode from 'vscode';
import { createApi, type GroundworkApi } from './app/api.ts';
import { createChat } from './chat/create-chat.ts';
import { registerChat } from './hosts/vscode/chat/register.ts';
import { readChatSettings } from './hosts/vscode/chat-settings.ts';
import { registerContexts } from './hosts/vscode/contexts/register.ts';
import { createWorkspace } from './hosts/vscode/contexts/workspace.ts';
import { registerInspector } from './hosts/vscode/inspector/register.ts';
import { createModels } from './hosts/vscode/models/models.ts';
import { registerModels } from './hosts/vscode/models/register.ts';
import { registerIndexing } from './hosts/vscode/retrieval/register.ts';
import { createServices } from './hosts/vscode/services.ts';
import { TextViews } from './hosts/vscode/text-views.ts';
import { registerTracing } from './hosts/vscode/tracing/register.ts';
import { createPromptBuilder } from './prompt/prompt-builder.ts';
import { createCorpus } from './retrieval/corpus-client.ts';

let shutDown: (() => Promise<unknown>) | undefined;

/** Builds the parts and connects them. None of them opens a file or starts a worker until it is used. */
export function activate(extension: vscode.ExtensionContext): GroundworkApi {
  const services = createServices(extension);
  const { log, report } = services;
  const storage = extension.globalStorageUri;

  const corpus = createCorpus({
    script: extension.asAbsolutePath('dist/index-worker.cjs'),
    cacheFolder: vscode.Uri.joinPath(storage, 'index').fsPath,
    log,
  });
  const prompts = createPromptBuilder(extension.asAbsolutePath('dist/prompt-worker.cjs'));
  const workspace = createWorkspace(services, corpus);
  const models = createModels(services);
  const tracing = registerTracing(services);
  const { recorder, traces } = tracing;
  const chat = createChat({
    workspace,
    corpus,
    prompts,
    models,
    recorder,
    traces,
    log,
    report,
    settings: readChatSettings,
    storageFolder: storage.fsPath,
    draftChoices: {
      get: () => extension.workspaceState.get('draftChoices'),
      set: (choices) => void extension.workspaceState.update('draftChoices', choices),
    },
  });

  const textViews = new TextViews();
  extension.subscriptions.push(textViews);
  const { current } = chat;
  registerModels(services, models);
  registerContexts(services, { workspace, corpus, current, countTokens: prompts.count });
  registerIndexing(services, { corpus, workspace, current });
  const chatView = registerChat(services, { chat, workspace, corpus, models, traces, textViews });
  registerInspector(services, { traces, recorder, models, textViews, chatView });

  shutDown = () => {
    chat.dispose();
    return Promise.all([tracing.dispose(), corpus.dispose(), prompts.dispose()]);
  };
  return createApi({ chat, workspace, corpus, traces, uriOf: (file) => vscode.Uri.file(file).toString() });
}

export async function deactivate(): Promise<void> {
  await shutDown?.();
}
