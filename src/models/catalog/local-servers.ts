import { fetchJson, type Server } from '../http/server.ts';
import { valueAt } from '../json.ts';
import { chatModels, type ListedModel, listModels } from './model-list.ts';
import { PROVIDERS, type Provider, providerOf } from './providers.ts';

/** A model server that is running on this machine. */
export interface LocalServer {
  readonly provider: Provider;
  readonly server: Server;
  readonly models: readonly ListedModel[];
}

/** A closed port says so at once and a server within milliseconds, so only something else on the port takes this long. */
const LOOK_MILLISECONDS = 1500;

/** A path that only one kind of server has, and the field that its reply holds. A port says little. */
const SIGNS = [
  { id: 'ollama', path: '/api/ps', field: 'models' },
  { id: 'lmstudio', path: '/api/v1/models', field: 'models' },
  { id: 'lmstudio', path: '/api/v0/models', field: 'data' },
  { id: 'llamacpp', path: '/props', field: 'default_generation_settings' },
];

/** Looks at these ports of the loopback address, with no key and only by GET. Never rejects. */
export async function findLocalServers(ports: readonly number[]): Promise<LocalServer[]> {
  const signal = AbortSignal.timeout(LOOK_MILLISECONDS);
  const found = await Promise.all([...new Set(ports)].map((port) => serverOn(port, signal).catch(() => undefined)));
  return found.filter((server) => server !== undefined);
}

async function serverOn(port: number, signal: AbortSignal): Promise<LocalServer | undefined> {
  const origin = `http://127.0.0.1:${port}`;
  const server: Server = { api: 'chat', baseUrl: `${origin}/v1`, key: undefined };
  // Whatever has no list of models is asked nothing more.
  const listed = await listModels(server, signal);
  const shown = async ({ id, path, field }: (typeof SIGNS)[number]): Promise<string> => {
    if (valueAt(await fetchJson(server, origin + path, signal), field) === undefined) throw new Error(`No ${id}.`);
    return id;
  };
  // With a key, llama.cpp shows nothing but its list.
  const id = listed.some(({ owner }) => owner === 'llamacpp') ? 'llamacpp' : await Promise.any(SIGNS.map(shown));
  const provider = PROVIDERS.find((candidate) => candidate.id === id);
  const named = provider === providerOf(server) ? server : { ...server, provider: id };
  return provider && { provider, server: named, models: chatModels(listed) };
}
