import assert from 'node:assert/strict';
import { tryConnection } from '../../src/app/try-connection.ts';
import { findLocalServers } from '../../src/models/catalog/local-servers.ts';
import { CHAT_MODEL, startLlamaCpp, startOllama, WINDOW } from '../support/real-servers.ts';
import { realRigs } from './rigs.ts';

const SERVERS = {
  'llama.cpp': startLlamaCpp,
  'a llama.cpp router': () => startLlamaCpp({ router: true }),
  Ollama: startOllama,
};

for (const [name, startServer] of Object.entries(SERVERS)) {
  describe(`connecting to ${name}`, () => {
    const real = realRigs(startServer);

    it('finds it by its port, tests its model, and learns the window and that it takes no tools', async () => {
      const { core } = await real.start({});
      const [{ provider, server, models }] = await findLocalServers([real.server.port]);
      assert.equal(provider.id, real.server.config().provider);
      assert.deepEqual(
        models.map(({ id }) => id.replace(':latest', '')),
        [CHAT_MODEL.name],
      );

      const connection = { api: server.api, baseUrl: server.baseUrl, provider: server.provider, model: models[0].id };
      const { facts } = await tryConnection(core, connection, undefined, new AbortController().signal);
      assert.deepEqual([facts.contextWindow, facts.tools], [WINDOW, false]);
    });
  });
}
