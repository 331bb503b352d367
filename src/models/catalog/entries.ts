import { isRecord, listAt, textAt } from '../json.ts';
import type { ModelConfig } from '../model.ts';
import { shortName } from './model-names.ts';

/** Edits to the `groundwork.models` setting as it was written, which keep unknown fields and broken entries. */

export type Connection = Pick<ModelConfig, 'api' | 'baseUrl' | 'model' | 'provider'>;

/** Connecting a model again updates its entry, and so keeps its id and what the user added. */
export function withConnection(
  entries: readonly unknown[],
  connection: Connection,
): { entries: unknown[]; id: string } {
  const { model, baseUrl = '' } = connection;
  const same = entries
    .filter(isRecord)
    .find((entry) => entry.model === model && textAt(entry, 'baseUrl') === baseUrl && textAt(entry, 'id'));
  const fields = Object.fromEntries(Object.entries(connection).filter(([, value]) => value !== undefined));
  if (same) return { entries: entries.with(entries.indexOf(same), { ...same, ...fields }), id: textAt(same, 'id') };

  const name = shortName(model);
  const taken = new Set(entries.map((entry) => textAt(entry, 'id')));
  let id = name;
  for (let count = 2; taken.has(id); count++) id = `${name}-${count}`;
  return { entries: [...entries, { id, ...fields }], id };
}

/** Also takes the model out of the others' fallbacks. */
export function withoutModel(entries: readonly unknown[], id: string): unknown[] {
  return entries
    .filter((entry) => textAt(entry, 'id') !== id)
    .map((entry) => {
      const fallbacks = listAt(entry, 'fallbacks');
      return isRecord(entry) && fallbacks.includes(id)
        ? { ...entry, fallbacks: fallbacks.filter((other) => other !== id) }
        : entry;
    });
}
