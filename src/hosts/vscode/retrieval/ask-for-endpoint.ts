import * as vscode from 'vscode';
import { addressProblem } from '../../../models/http/address.ts';
import type { Endpoint } from '../../../retrieval/embeddings/plan.ts';
import { readKey, saveKey } from '../models/keys.ts';

/** Asks for the address, the model and the key, and saves the key. `undefined` when the user gives up. */
export async function askForEndpoint(
  secrets: vscode.SecretStorage,
  known: Endpoint | undefined,
): Promise<Endpoint | undefined> {
  const ask = async (step: number, options: vscode.InputBoxOptions): Promise<string | undefined> =>
    (
      await vscode.window.showInputBox({ title: `Enable Hybrid Search (${step}/3)`, ignoreFocusOut: true, ...options })
    )?.trim();

  const baseUrl = await ask(1, {
    prompt: 'The address of an OpenAI-compatible server.',
    placeHolder: 'https://api.openai.com/v1 or http://localhost:11434/v1',
    value: known?.baseUrl,
    validateInput: (value) => addressProblem(value.trim()),
  });
  if (!baseUrl) return undefined;
  const model = await ask(2, {
    prompt: 'The name of its embedding model.',
    placeHolder: 'text-embedding-3-small or nomic-embed-text',
    value: known?.model,
    validateInput: (value) => (value.trim() ? undefined : 'Enter the name of a model.'),
  });
  if (!model) return undefined;
  const hasKey = (await readKey(secrets, baseUrl)) !== undefined;
  const key = await ask(3, {
    prompt: `The API key for ${new URL(baseUrl).host}.`,
    placeHolder: hasKey ? 'Leave empty to use the saved key' : 'Leave empty if the server needs none',
    password: true,
  });
  if (key === undefined) return undefined;
  if (key) await saveKey(secrets, baseUrl, key);
  return { baseUrl, model };
}
