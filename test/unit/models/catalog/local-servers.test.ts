import assert from 'node:assert/strict';
import { findLocalServers } from '../../../../src/models/catalog/local-servers.ts';
import { startModelServer } from '../../../support/model-server.ts';

const portOf = ({ origin }) => Number(new URL(origin).port);

describe('looking for servers on this machine', () => {
  const started = [];
  afterEach(() => Promise.all(started.splice(0).map((server) => server.close())));
  async function serverWith(routes) {
    const server = await startModelServer();
    started.push(server);
    for (const [path, reply] of Object.entries(routes)) server.route(path, reply);
    return server;
  }

  it('knows each by its answers and not by its port, and lists its chat models', async () => {
    const listing = (...data) => ({ body: { object: 'list', data: data.length > 0 ? data : null } });
    const servers = await Promise.all(
      [
        { '/props': { body: { default_generation_settings: {} } } },
        { '/props': { status: 401 }, '/v1/models': listing({ id: 'a.gguf', owned_by: 'llamacpp' }) },
        { '/api/ps': { body: { models: [] } }, '/v1/models': listing({ id: 'qwen3' }, { id: 'nomic-embed-text' }) },
        { '/api/ps': { body: { models: [] } }, '/v1/models': listing() },
        // LM Studio answers a path that it lacks with 200.
        { '/api/v1/models': { body: { models: [] } }, '/api/ps': { body: { error: 'Unexpected endpoint' } } },
      ].map(serverWith),
    );
    const found = await findLocalServers([...servers, servers[0]].map(portOf));
    assert.deepEqual(
      found.map(({ server, models }) => [server.provider, ...models.map(({ id }) => id)].join(' ')),
      ['llamacpp test-model', 'llamacpp a.gguf', 'ollama qwen3', 'ollama', 'lmstudio test-model'],
    );
    assert.deepEqual(
      found.map(({ server }) => server.baseUrl),
      servers.map(({ baseUrl }) => baseUrl),
    );
    const asked = servers.flatMap(({ requests, otherRequests }) => [...requests, ...otherRequests]);
    assert.ok(asked.every(({ method, headers }) => method === 'GET' && !headers.authorization));
  });

  it('passes over a closed port, a silent one, a web application and a redirect', async () => {
    const ollama = await serverWith({ '/api/ps': { body: { models: [] } } });
    const elsewhere = await serverWith({});
    const [closed, site, ...others] = await Promise.all(
      [
        {},
        { '/v1/models': { body: '<html>' } },
        { '/v1/models': () => new Promise(() => {}) },
        { '/v1/models': { status: 307, headers: { location: `${elsewhere.baseUrl}/models` } } },
      ].map(serverWith),
    );
    await closed.close();
    const found = await findLocalServers([closed, site, ...others, ollama].map(portOf));
    assert.deepEqual(
      found.map(({ provider }) => provider.label),
      ['Ollama'],
    );
    assert.deepEqual([site.otherRequests.length, elsewhere.otherRequests.length], [1, 0]);
  });
});
