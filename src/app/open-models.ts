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

  function create(config: ModelConfig): Model {
    const { api, baseUrl } = config;
    const memory = memoryOf(config);
    if (api !== 'editor' && baseUrl)
      return createModel(config, { key: () => host.secrets.key({ ...config, baseUrl }), memory });
    if (host.createModel) return host.createModel(config, memory);
    throw new ModelError('configuration', `The model "${config.id}" can be used only in the editor.`);
  }

  const catalog = createCatalog({ setting, isTrusted: host.isTrusted, create, report: host.report });
  return { ...catalog, onChange: changed.event, dispose: memories.close };
}
