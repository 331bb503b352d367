import { join } from 'node:path';
import { type Disposable, Emitter, type Event } from '../base/events.ts';
import { createCatalog } from '../models/catalog/model-catalog.ts';
import { createModel } from '../models/create-model.ts';
import { ModelError } from '../models/errors/model-error.ts';
import { type ModelMemory, openMemories } from '../models/memory.ts';
import type { Model, ModelConfig, Models } from '../models/model.ts';
import type { Host } from './host.ts';
import type { Settings } from './settings.ts';

/** The models in the user's settings. */
export interface ConfiguredModels extends Models, Disposable {
  /** The settings changed, or something was learnt of a model. */
  readonly onChange: Event<void>;
  /** A model that need not be in the settings yet. What it learns is kept for when it is. */
  trial(config: ModelConfig, key: string | undefined): Model;
  /** Drops all that was learnt of the model with this address and name. */
  forget(config: ModelConfig): void;
}

export function openModels(host: Host, setting: Settings): ConfiguredModels {
  const changed = new Emitter();
  host.onChange?.(() => changed.fire());
  const memories = openMemories({ file: join(host.storageFolder, 'models.sqlite'), log: host.log });

  function memoryOf(config: ModelConfig): ModelMemory {
    const memory = memories.of(config);
    return {
      ...memory,
      learn(lessons) {
        memory.learn(lessons);
        changed.fire();
      },
    };
  }

  function create(config: ModelConfig, keyOf = host.secrets.key): Model {
    const { api, baseUrl } = config;
    const memory = memoryOf(config);
    if (api !== 'editor' && baseUrl) return createModel(config, { key: () => keyOf({ ...config, baseUrl }), memory });
    if (host.createModel) return host.createModel(config, memory);
    throw new ModelError('configuration', `The model "${config.id}" can be used only in the editor.`);
  }

  const catalog = createCatalog({ setting, isTrusted: host.isTrusted, create, report: host.report });
  return {
    ...catalog,
    onChange: changed.event,
    trial: (config, key) => create(config, async () => key),
    forget: (config) => memories.of(config).forget(),
    dispose: memories.close,
  };
}
