import * as vscode from 'vscode';
import { formatTokens } from '../../format.ts';
import { addressProblem, isLoopback } from '../../models/address.ts';
import { findModels, serverAt, testModel, workingApi } from '../../models/connection.ts';
import { type Connection, withConnection } from '../../models/entries.ts';
import { ModelError } from '../../models/model-error.ts';
import type { ListedModel } from '../../models/model-list.ts';
import { PROVIDERS, type Provider, providerOf } from '../../models/providers.ts';
import type { Server } from '../../models/server.ts';
import { inertNotice } from '../notice-text.ts';
import { createEditorModel, editorModelName } from './editor-model.ts';
import { readKey, saveKey } from './keys.ts';
import { modelEntries, saveSetting } from './settings.ts';
import { runSteps, type Step, showInput, showPick } from './steps.ts';

const TITLE = 'Connect a Model';
const SERVER_SCREEN = { title: TITLE, totalSteps: 4 };

/** What has been typed for one provider, so that going back or failing loses none of it. */
interface Form {
  readonly secrets: vscode.SecretStorage;
  readonly preset: Provider | undefined;
  address: string;
  /** By origin, so that a key typed for one server is never offered to another. */
  readonly keys: Map<string, string>;
}

/** Nothing is contacted before the user has chosen it, and nothing is saved before the last step. */
export function connectModel(secrets: vscode.SecretStorage): Promise<void> {
  return runSteps(providerStep(secrets));
}

function providerStep(secrets: vscode.SecretStorage): Step {
  const heading = (label: string): vscode.QuickPickItem => ({ label, kind: vscode.QuickPickItemKind.Separator });
  const server = (preset: Provider | undefined): vscode.QuickPickItem & { next: Step } => ({
    label: preset?.label ?? 'Another server',
    description: preset ? URL.parse(preset.baseUrl ?? '')?.host : 'any OpenAI-compatible address',
    next: addressStep({ secrets, preset, address: preset?.baseUrl ?? '', keys: new Map() }, step),
  });
  const step: Step = () =>
    showPick({
      ...SERVER_SCREEN,
      step: 1,
      placeholder: 'Choose a provider',
      items: () => items,
      accept: ({ next = step }) => next,
    });
  const items: (vscode.QuickPickItem & { next?: Step })[] = [
    { label: "The editor's models", description: 'such as GitHub Copilot; no key needed', next: editorStep(step) },
    heading('hosted'),
    ...PROVIDERS.filter(({ hosts }) => hosts).map(server),
    heading('local'),
    ...PROVIDERS.filter(({ hosts }) => !hosts).map(server),
    heading(''),
    server(undefined),
  ];
  return step;
}

function addressStep(form: Form, back: Step, problem?: string): Step {
  return () =>
    showInput({
      ...SERVER_SCREEN,
      step: 2,
      back,
      problem,
      prompt: `The address of ${form.preset?.label ?? 'the server'}`,
      value: form.address,
      placeholder: form.preset?.id === 'azure' ? 'https://NAME.openai.azure.com/openai/v1' : 'https://example.com/v1',
      onChange: (address) => Object.assign(form, { address }),
      accept(address) {
        const invalid = addressProblem(address);
        if (invalid) throw new Error(invalid);
        return keyStep(form, (failure) => addressStep(form, back, failure));
      },
    });
}

function keyStep(form: Form, toAddress: (problem?: string) => Step, problem?: string): Step {
  return async () => {
    const keyless = serverAt(form.address, form.preset, undefined);
    const { origin, host, protocol } = new URL(keyless.baseUrl);
    const saved = await readKey(form.secrets, origin);
    const optional = providerOf(keyless)?.hosts ? '' : ' Leave it empty if the server needs none.';
    const exposed = protocol === 'http:' && !isLoopback(origin) ? ' This address is not encrypted.' : '';
    return showInput({
      ...SERVER_SCREEN,
      step: 3,
      back: toAddress(),
      problem,
      prompt: `The API key for ${host}.${saved ? ' Leave it empty to keep the saved one.' : optional}${exposed}`,
      placeholder: 'Kept in secret storage, and sent only to this server',
      value: form.keys.get(origin) ?? '',
      password: true,
      busy: `Asking ${host} for its models…`,
      onChange: (key) => form.keys.set(origin, key),
      async accept(key, signal) {
        try {
          const { server, models } = await findModels({ ...keyless, key: key || saved }, signal);
          return modelStep(form.secrets, server, models, (failure) => keyStep(form, toAddress, failure));
        } catch (error) {
          if (!(error instanceof ModelError) || error.kind === 'authentication') throw error;
          return toAddress(error.message);
        }
      },
    });
  };
}

function modelStep(
  secrets: vscode.SecretStorage,
  server: Server,
  models: readonly ListedModel[],
  toKey: (problem?: string) => Step,
): Step {
  const listed = models.map(({ id, contextWindow }) => ({
    label: id,
    description: contextWindow ? `${formatTokens(contextWindow)} tokens` : undefined,
  }));
  const list: Step = () =>
    showPick({
      ...SERVER_SCREEN,
      step: 4,
      back: toKey(),
      placeholder: "Choose a model, or type a model's name",
      items: (typed) =>
        !typed || models.some(({ id }) => id === typed)
          ? listed
          : [...listed, { label: typed, description: 'use this name' }],
      accept: ({ label }) => test(label),
    });
  const save =
    (model: string, api = server.api): Step =>
    async () => {
      if (server.key) await saveKey(secrets, server.baseUrl, server.key);
      return saveConnection({ api, baseUrl: server.baseUrl, model, provider: server.provider });
    };
  const test =
    (value: string): Step =>
    () =>
      showInput({
        ...SERVER_SCREEN,
        step: 4,
        back: listed.length > 0 ? list : toKey(),
        prompt: `The name of the ${providerOf(server)?.id === 'azure' ? 'deployment' : 'model on the server'}`,
        value,
        busy: 'Testing the model with a short question…',
        acceptAtOnce: value !== '',
        override: { tooltip: 'Save Anyway', next: save },
        async accept(model, signal) {
          if (!model) throw new Error("Type the model's name.");
          try {
            return save(model, await workingApi(server, model, signal));
          } catch (error) {
            // Some servers list their models for anyone, so a wrong key shows only now.
            if (error instanceof ModelError && error.details.status === 401) return toKey(error.message);
            throw error;
          }
        },
      });
  return listed.length > 0 ? list : test('');
}

function editorStep(back: Step): Step {
  const screen = { title: TITLE, step: 2, totalSteps: 2 };
  const save =
    (model: string): Step =>
    () =>
      saveConnection({ api: 'editor', model });
  const test =
    (value: string): Step =>
    () =>
      showInput({
        ...screen,
        back: list,
        prompt: "The model's vendor and id",
        value,
        busy: 'Testing the model with a short question…',
        acceptAtOnce: true,
        override: { tooltip: 'Save Anyway', next: save },
        async accept(model, signal) {
          await testModel(createEditorModel({ id: model, api: 'editor', model }), signal);
          return save(model);
        },
      });
  const list: Step = async () => {
    const found = (await vscode.lm.selectChatModels()).map((model) => ({
      label: model.name,
      description: `${model.vendor} · ${formatTokens(model.maxInputTokens)} tokens`,
      next: test(editorModelName(model)),
    }));
    const none = { label: '$(arrow-left) Choose another provider', description: '', next: back };
    const items = found.length > 0 ? found : [none];
    const placeholder =
      found.length > 0
        ? 'Choose a model'
        : 'The editor has no models. Sign in to GitHub Copilot or install a provider.';
    return showPick({ ...screen, back, placeholder, items: () => items, accept: ({ next }) => next });
  };
  return list;
}

async function saveConnection(connection: Connection): Promise<undefined> {
  const { entries, id } = withConnection(modelEntries(), connection);
  await saveSetting('models', entries);
  await saveSetting('model', id);
  void vscode.window.showInformationMessage(inertNotice(`Groundwork now answers with ${id}.`));
}
