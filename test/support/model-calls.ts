/** For tests of the models themselves: a scripted server for each test, and one request to a model on it. */
import assert from 'node:assert/strict';
import { createModel } from '../../src/models/create-model.ts';
import { ModelError } from '../../src/models/errors/model-error.ts';
import type { Model, ModelConfig, ModelRequest } from '../../src/models/model.ts';
import { type ModelServer, startModelServer } from './model-server.ts';

export const APIS = ['chat', 'responses', 'anthropic'] as const;

export const SEARCH_TOOL = {
  name: 'search',
  description: 'Finds passages.',
  parameters: { type: 'object', properties: { query: { type: 'string' } } },
};

export const QUESTION: ModelRequest = {
  messages: [
    { role: 'system', text: 'Cite your sources.' },
    { role: 'user', text: 'When does the policy renew?' },
  ],
  tools: [],
  maxOutputTokens: 500,
};

/** Call it inside `describe`. The object that it returns is a new server in each test. */
export function serverPerTest() {
  const server = {} as ModelServer;
  beforeEach(async () => void Object.assign(server, await startModelServer()));
  afterEach(() => server.close());
  return Object.assign(server, {
    model: (fields: Partial<ModelConfig> = {}, key?: string) =>
      createModel(server.config(fields), { key: async () => key }),
    lastBody: () => server.requests.at(-1).body,
  });
}

/** Makes one request. `streamed` fills as it runs. */
export function start(model: Model, request: Partial<ModelRequest> = {}, signal = new AbortController().signal) {
  const streamed = { text: '', reasoning: '', body: '' };
  const onEvent = (event) => {
    if (event.type === 'request') streamed.body = event.body;
    else if (event.type === 'retract') streamed.text = '';
    else streamed[event.type] += event.text;
  };
  return { streamed, reply: model.stream({ ...QUESTION, ...request }, { signal, onEvent }) };
}

export function ask(model: Model, request: Partial<ModelRequest> = {}) {
  return start(model, request).reply;
}

/** The `ModelError` that `work` must reject with. */
export async function failureOf(work: Promise<unknown>): Promise<ModelError> {
  const error = await work.then(
    (result) => assert.fail(`It succeeded with ${JSON.stringify(result)}.`),
    (thrown) => thrown,
  );
  if (!(error instanceof ModelError)) throw error;
  return error;
}
