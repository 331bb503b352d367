import * as vscode from 'vscode';
import type { Event } from '../../../base/events.ts';
import { sha256 } from '../../../base/hash.ts';
import type { WindowMemory } from '../../../models/catalog/context-window.ts';
import { createCatalog } from '../../../models/catalog/model-catalog.ts';
import { createModel } from '../../../models/create-model.ts';
import type { Model, ModelConfig, Models } from '../../../models/model.ts';
import type { Services } from '../services.ts';
import { createEditorModel } from './editor-model.ts';
import { rememberKeys } from './keys.ts';
import { setting } from './settings.ts';

const SETTINGS = ['groundwork.models', 'groundwork.model', 'groundwork.helperModel'];

/** The models in the user's settings. `onChange` also fires when a model's context window becomes known. */
export function createModels({ extension, report }: Services): Models & { readonly onChange: Event<void> } {
  const changed = new vscode.EventEmitter<void>();
  extension.subscriptions.push(
    changed,
    vscode.workspace.onDidGrantWorkspaceTrust(() => changed.fire()),
    vscode.workspace.onDidChangeConfiguration((change) => {
      if (SETTINGS.some((name) => change.affectsConfiguration(name))) changed.fire();
    }),
  );

  const memoryOf = ({ baseUrl, model }: ModelConfig): WindowMemory => {
    const name = `contextWindow:${sha256(`${baseUrl} ${model}`)}`;
    return {
      read: () => extension.globalState.get<number>(name),
      write(contextWindow) {
        void extension.globalState.update(name, contextWindow);
        changed.fire();
      },
    };
  };

  const keyOf = rememberKeys(extension);
  const create = (config: ModelConfig): Model => {
    const { api, baseUrl } = config;
    if (api === 'editor' || !baseUrl) return createEditorModel(config, memoryOf(config));
    return createModel(config, { key: () => keyOf(baseUrl), memory: memoryOf(config) });
  };

  const catalog = createCatalog({
    setting,
    isTrusted: () => vscode.workspace.isTrusted,
    create,
    report,
  });
  return { ...catalog, onChange: changed.event };
}
