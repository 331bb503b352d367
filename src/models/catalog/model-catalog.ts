import { ModelError } from '../errors/model-error.ts';
import type { Model, ModelConfig, Models } from '../model.ts';
import { type ModelSettings, readModelSettings } from './config.ts';

interface CatalogOptions {
  /** Reads a setting under `groundwork.`. */
  readonly setting: (name: 'models' | 'model' | 'helperModel') => unknown;
  /** False in Restricted Mode, where there is no model at all. */
  readonly isTrusted: () => boolean;
  readonly create: (config: ModelConfig) => Model;
  /** Told once of each mistake in the settings. */
  readonly report: (message: string) => void;
}

/** The configured models. One keeps what it has learnt for as long as its entry stays the same. */
export function createCatalog({ setting, isTrusted, create, report }: CatalogOptions): Models {
  const created = new Map<string, { readonly entry: string; readonly model: Model }>();
  const reported = new Set<string>();

  const reportOnce = (message: string): void => {
    if (!reported.has(message)) report(message);
    reported.add(message);
  };

  const read = (): ModelSettings => {
    if (!isTrusted()) return { configs: [], broken: [] };
    const settings = readModelSettings(setting('models') ?? []);
    for (const { message } of settings.broken) reportOnce(message);
    for (const message of strayFallbacks(settings)) reportOnce(message);
    return settings;
  };

  const get = (id: string): Model | undefined => {
    const config = read().configs.find((candidate) => candidate.id === id);
    if (!config) return undefined;
    const entry = JSON.stringify(config);
    if (created.get(id)?.entry !== entry) created.set(id, { entry, model: create(config) });
    return created.get(id)?.model;
  };

  /** The model that a setting names, or else why there is none. */
  const named = (name: 'model' | 'helperModel'): { model?: Model; problem?: string } => {
    const id = setting(name);
    if (!id || !isTrusted()) return {};
    const model = get(String(id));
    if (model) return { model };
    const missing = `The setting groundwork.${name} names "${id}", which is not in groundwork.models.`;
    return { problem: read().broken.find((entry) => entry.id === id)?.message ?? missing };
  };

  return {
    list: () => read().configs,
    get,
    chosen() {
      const { model, problem } = named('model');
      if (problem) throw new ModelError('configuration', problem);
      return model;
    },
    // Everything that a helper does has a local way, so a mistake here need not fail a turn.
    helper() {
      const { model, problem } = named('helperModel');
      if (problem) reportOnce(problem);
      return model;
    },
  };
}

/** Better said now than found out during an outage. */
function strayFallbacks({ configs, broken }: ModelSettings): string[] {
  const ids = new Set([...configs, ...broken].map(({ id }) => id));
  return configs.flatMap(({ id, fallbacks = [] }) =>
    fallbacks
      .filter((fallback) => !ids.has(fallback))
      .map((fallback) => `The model "${id}" names the fallback "${fallback}", which is not in groundwork.models.`),
  );
}
