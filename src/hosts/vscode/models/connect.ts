import * as vscode from 'vscode';
import { formatTokens } from '../../../base/format.ts';
import { findLocalServers, type LocalServer } from '../../../models/catalog/local-servers.ts';
import { shortName } from '../../../models/catalog/model-names.ts';
import { PROVIDERS, type Provider } from '../../../models/catalog/providers.ts';
import { addressStep, CONNECT_SCREEN, foundStep } from './connect-server.ts';
import { runSteps, type Step, showPick } from './steps.ts';
import { type Connecting, testStep } from './test-step.ts';

/** Only this machine is contacted before the user has chosen a server, and nothing is saved before the last step. */
export async function connectModel(connecting: Connecting): Promise<void> {
  const running = await findLocalServers(connecting.core.setting('localPorts'));
  await runSteps(providerStep(connecting, running));
}

function providerStep(connecting: Connecting, running: readonly LocalServer[]): Step {
  const heading = (label: string): vscode.QuickPickItem => ({ label, kind: vscode.QuickPickItemKind.Separator });
  const server = (preset: Provider | undefined): vscode.QuickPickItem & { next: Step } => ({
    label: preset?.label ?? 'OpenAI-compatible server',
    description: preset ? URL.parse(preset.baseUrl ?? '')?.host : 'at any other address',
    next: addressStep({ ...connecting, preset, address: preset?.baseUrl ?? '', keys: new Map() }, step),
  });
  const found = (local: LocalServer): vscode.QuickPickItem & { next: Step } => ({
    label: local.provider.label,
    description: new URL(local.server.baseUrl).host,
    detail: local.models.map(({ id }) => shortName(id)).join(', ') || 'It lists no chat model yet',
    next: foundStep(connecting, local, step),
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
    ...(running.length > 0 ? [heading('running now'), ...running.map(found), heading('')] : []),
    {
      label: "The editor's models",
      description: 'such as GitHub Copilot; no key needed',
      next: editorStep(connecting, step),
    },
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
function editorStep(connecting: Connecting, back: Step): Step {
  const screen = { ...CONNECT_SCREEN, step: 2, totalSteps: 2 };
  const test = (value: string): Promise<Step | undefined> =>
    testStep(connecting, { api: 'editor' }, { ...screen, back: list, prompt: "The model's vendor and id", value });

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
