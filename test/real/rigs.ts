import assert from 'node:assert/strict';
import { chatRigs } from '../support/chat.ts';
import { needs } from '../support/real.ts';
import { startLlamaCpp, startOllama } from '../support/real-servers.ts';

export const SERVERS = { 'llama.cpp': startLlamaCpp, Ollama: startOllama };
export const WIRE_FORMATS = ['chat', 'responses', 'anthropic'];

export const POLICY = { 'policy.json': '{\n  "holder": "Acme",\n  "renews": "3 March"\n}\n' };

/** Runs one server for a mocha suite. `start` gives the product with that server's model chosen. */
export function realRigs(startServer) {
  const startRig = chatRigs();
  const real = {
    server: undefined,
    async start(files, model = {}, settings = {}) {
      const rig = await startRig(files, settings);
      rig.state.configs = [real.server.config(model)];
      return rig;
    },
  };
  needs(async () => {
    real.server = await startServer();
  });
  after(() => real.server?.stop());
  return real;
}

/** Asks, and fails with the turn's own error unless the model answered. */
export async function answered(rig, question: string) {
  const turn = await rig.ask(question);
  assert.deepEqual([turn.error, turn.status, turn.answeredBy], [undefined, 'success', 'model']);
  return turn;
}

/** The bodies of a turn's requests, as its trace holds them. */
export function requestsOf(rig, turn) {
  return rig.spans(turn).flatMap(({ attributes }) => JSON.parse(attributes['groundwork.content.request'] ?? '[]'));
}
