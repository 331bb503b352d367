import * as vscode from 'vscode';
import type { Groundwork } from '../../../app/groundwork.ts';
import { tryConnection } from '../../../app/try-connection.ts';
import { type Connection, withConnection } from '../../../models/catalog/entries.ts';
import { ModelError } from '../../../models/errors/model-error.ts';
import type { ModelFacts } from '../../../models/model.ts';
import { inertNotice } from '../notice-text.ts';
import { readKey, saveKey } from './keys.ts';
import { modelEntries, saveSetting } from './settings.ts';
import { type Screen, type Step, showInput } from './steps.ts';

/** What every step of "Connect a Model" works with. */
export interface Connecting {
  readonly core: Groundwork;
  readonly secrets: vscode.SecretStorage;
}

/** Where the model is. `key` is the one that was typed, if any. */
type Place = Omit<Connection, 'model'> & { readonly key?: string };

interface TestScreen extends Screen {
  readonly prompt: string;
  /** The model's name. Unless it is empty, the test begins at once. */
  readonly value: string;
  readonly toKey?: (problem: string) => Step;
}

/** The last step: tests the model, adds it to the settings, and makes it the one that answers. */
export function testStep(
  { core, secrets }: Connecting,
  { key, ...place }: Place,
  { toKey, ...screen }: TestScreen,
): Promise<Step | undefined> {
  const { baseUrl } = place;

  async function save(connection: Connection, facts?: ModelFacts): Promise<undefined> {
    const { entries, id } = withConnection(modelEntries(), connection);
    if (key && baseUrl) await saveKey(secrets, baseUrl, key, id);
    await saveSetting('models', entries);
    await saveSetting('model', id);
    const caveat = facts?.tools === false ? ', without tools' : '';
    void vscode.window.showInformationMessage(inertNotice(`Groundwork now answers with ${id}${caveat}.`));
  }

  return showInput({
    ...screen,
    busy: 'Testing the model with a short question…',
    acceptAtOnce: screen.value !== '',
    saveAnyway: (model) => save({ ...place, model }),
    async accept(model, signal) {
      if (!model) throw new Error("Type the model's name.");
      const { id } = withConnection(modelEntries(), { ...place, model });
      const used = key || (baseUrl && (await readKey(secrets, baseUrl, id)));
      try {
        const { connection, facts } = await tryConnection(core, { ...place, model }, used, signal);
        return () => save(connection, facts);
      } catch (error) {
        // Some servers list their models for anyone, so a wrong key shows only now.
        if (toKey && error instanceof ModelError && error.details.status === 401) return toKey(error.message);
        throw error;
      }
    },
  });
}
