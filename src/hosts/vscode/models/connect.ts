import * as vscode from 'vscode';
import { formatTokens } from '../../../base/format.ts';
import { testModel } from '../../../models/catalog/connection.ts';
import { PROVIDERS, type Provider } from '../../../models/catalog/providers.ts';
import { addressStep, CONNECT_SCREEN, TESTING } from './connect-server.ts';
import { createEditorModel } from './editor-model.ts';
import { saveConnection } from './settings.ts';
import { runSteps, type Step, showInput, showPick } from './steps.ts';

/** Nothing is contacted before the user has chosen it, and nothing is saved before the last step. */
export function connectModel(secrets: vscode.SecretStorage): Promise<void> {
  return runSteps(providerStep(secrets));
}

function providerStep(secrets: vscode.SecretStorage): Step {
  const heading = (label: string): vscode.QuickPickItem => ({ label, kind: vscode.QuickPickItemKind.Separator });
  const server = (preset: Provider | undefined): vscode.QuickPickItem & { next: Step } => ({
    label: preset?.label ?? 'OpenAI-compatible server',
    description: preset ? URL.parse(preset.baseUrl ?? '')?.host : 'at any other address',
    next: addressStep({ secrets, preset, address: preset?.baseUrl ?? '', keys: new Map() }, step),
  });
  const step: Step = () =>
    showPick({
      ...CONNECT_SCREEN,
      step: 1,
      placeholder: 'Choose a provider',
      items,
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

/** The editor's models need neither an address nor a key. */
function editorStep(back: Step): Step {
  const screen = { ...CONNECT_SCREEN, step: 2, totalSteps: 2 };
  const save = (model: string): Promise<undefined> => saveConnection({ api: 'editor', model });

  function test(value: string): Promise<Step | undefined> {
    return showInput({
      ...screen,
      back: list,
      prompt: "The model's vendor and id",
      value,
      busy: TESTING,
      acceptAtOnce: true,
      saveAnyway: save,
      async accept(model, signal) {
        await testModel(createEditorModel({ id: model, api: 'editor', model }), signal);
        return () => save(model);
      },
    });
  }

  async function list(): Promise<Step | undefined> {
    const found = (await vscode.lm.selectChatModels()).map(({ name, vendor, id, maxInputTokens }) => ({
      label: name,
      description: `${vendor} · ${formatTokens(maxInputTokens)} tokens`,
      next: () => test(`${vendor}/${id}`),
    }));
    const choices =
      found.length > 0
        ? { placeholder: 'Choose a model', items: found }
        : {
            placeholder: 'The editor has no models. Sign in to GitHub Copilot, or install a provider.',
            items: [{ label: '$(arrow-left) Choose another provider', next: back }],
          };
    return showPick({ ...screen, ...choices, back, accept: ({ next }) => next });
  }

  return list;
}
