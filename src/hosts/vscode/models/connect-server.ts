import type * as vscode from 'vscode';
import { formatTokens } from '../../../base/format.ts';
import { findModels, serverAt } from '../../../models/catalog/connection.ts';
import type { LocalServer } from '../../../models/catalog/local-servers.ts';
import type { ListedModel } from '../../../models/catalog/model-list.ts';
import { type Provider, providerOf } from '../../../models/catalog/providers.ts';
import { ModelError } from '../../../models/errors/model-error.ts';
import { addressProblem, isLoopback } from '../../../models/http/address.ts';
import type { Server } from '../../../models/http/server.ts';
import { readSharedKey } from './keys.ts';
import { type Screen, type Step, showInput, showPick } from './steps.ts';
import { type Connecting, testStep } from './test-step.ts';

/** The steps are provider, address, key and model. */
export const CONNECT_SCREEN = { title: 'Connect a Model', totalSteps: 4 };

/** What has been typed for one provider, so that going back or failing loses none of it. */
interface Form extends Connecting {
  readonly preset: Provider | undefined;
  address: string;
  /** By origin, so that a key typed for one server is never offered to another. */
  readonly keys: Map<string, string>;
}

export function addressStep(form: Form, back: Step, problem?: string): Step {
  return () =>
    showInput({
      ...CONNECT_SCREEN,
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
    const saved = await readSharedKey(form.secrets, origin);
    const optional = providerOf(keyless)?.hosts ? '' : ' Leave it empty if the server needs none.';
    const exposed = protocol === 'http:' && !isLoopback(origin) ? ' This address is not encrypted.' : '';
    return showInput({
      ...CONNECT_SCREEN,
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
          const toKey = (failure?: string): Step => keyStep(form, toAddress, failure);
          const screen = { ...CONNECT_SCREEN, step: 4, back: toKey() };
          return modelStep(form, { server: { ...server, key }, models }, screen, toKey);
        } catch (error) {
          if (!(error instanceof ModelError) || error.kind === 'authentication') throw error;
          return toAddress(error.message);
        }
      },
    });
  };
}

/** A server that was found running needs no address, and a key only if it says so. */
export function foundStep(connecting: Connecting, found: LocalServer, back: Step): Step {
  const form = { ...connecting, preset: found.provider, address: found.server.baseUrl, keys: new Map() };
  const toKey = (problem?: string): Step => keyStep(form, (failure) => addressStep(form, back, failure), problem);
  return modelStep(connecting, found, { ...CONNECT_SCREEN, step: 2, totalSteps: 2, back }, toKey);
}

/** The server's `key` is the one that was typed, if any. */
function modelStep(
  connecting: Connecting,
  { server, models }: { server: Server; models: readonly ListedModel[] },
  screen: Screen,
  toKey: (problem?: string) => Step,
): Step {
  const items = models.map(
    ({ id, contextWindow }): vscode.QuickPickItem => ({
      label: id,
      description: contextWindow ? `${formatTokens(contextWindow)} tokens` : undefined,
    }),
  );
  const unlisted = { label: '$(edit) Another model…', description: 'type its name', alwaysShow: true };

  function list(): Promise<Step | undefined> {
    return showPick({
      ...screen,
      placeholder: 'Choose a model',
      items: [...items, unlisted],
      accept: (item, typed) => () => test(item === unlisted ? typed : item.label),
    });
  }

  function test(value = ''): Promise<Step | undefined> {
    const prompt = `The name of the ${providerOf(server)?.id === 'azure' ? 'deployment' : 'model on the server'}`;
    return testStep(connecting, server, {
      ...screen,
      back: items.length > 0 ? list : screen.back,
      prompt,
      value,
      toKey,
    });
  }

  return items.length > 0 ? list : test;
}
