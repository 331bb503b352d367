import { ModelError } from '../errors/model-error.ts';
import { apiRoot, isLoopback } from '../http/address.ts';
import type { Server } from '../http/server.ts';
import { chatModels, type ListedModel, listModels } from './model-list.ts';
import { type Provider, providerOf } from './providers.ts';

/** The work behind "Connect a Model": completing an address, and finding the models there. */

/** A list needs no thought, so a server that takes longer is not going to send one. */
const LIST_MILLISECONDS = 15_000;

/** The server at an address that the user typed. `preset` is absent for a server without one. */
export function serverAt(typed: string, preset: Provider | undefined, key: string | undefined): Server {
  const url = new URL(typed.trim());
  const detected = providerOf({ baseUrl: url.href });
  const usual = preset ?? detected;
  const api = usual?.api ?? 'chat';
  const usualPath = usual?.id === 'azure' ? '/openai/v1' : usual?.baseUrl && new URL(usual.baseUrl).pathname;
  if (url.pathname === '/' && usualPath) url.pathname = usualPath;
  const root = api === 'anthropic' ? url.origin + url.pathname.replace(/\/+$/, '') : apiRoot(api, url.href);
  // A hosted provider's rules and prices do not follow its preset onto this machine.
  const named = preset && preset !== detected && !(preset.hosts && isLoopback(root));
  return { api, baseUrl: root + url.search, provider: named ? preset.id : undefined, key };
}

/**
 * The server's chat models, and the address at which they were found. A server may well have no list, so only a
 * failure that would also stop a question rejects.
 */
export async function findModels(
  server: Server,
  signal: AbortSignal,
): Promise<{ server: Server; models: ListedModel[] }> {
  // Azure lists the models that could be deployed, but a request must name a deployment.
  if (providerOf(server)?.id === 'azure') return { server, models: [] };
  const { origin, host, pathname, search } = new URL(server.baseUrl);
  const versioned =
    pathname === '/' && server.api !== 'anthropic' ? [{ ...server, baseUrl: `${origin}/v1${search}` }] : [];
  const timeout = AbortSignal.timeout(LIST_MILLISECONDS);
  for (const candidate of [...versioned, server]) {
    try {
      const models = await listModels(candidate, AbortSignal.any([signal, timeout]));
      return { server: candidate, models: chatModels(models) };
    } catch (error) {
      if (timeout.aborted) throw new ModelError('unreachable', `${host} did not reply in time. Check the address.`);
      if (stopsEveryRequest(error)) throw error;
    }
  }
  return { server: versioned[0] ?? server, models: [] };
}

/** A key may be allowed to ask but not to list, which is a 403. */
function stopsEveryRequest(error: unknown): boolean {
  if (!(error instanceof ModelError)) return true;
  if (error.kind === 'authentication') return error.details.status !== 403;
  return error.kind === 'unreachable' || error.kind === 'certificate' || error.kind === 'cut';
}
