import { providerOf, type ServerConfig } from '../catalog/providers.ts';
import type { Cost, Price, Usage } from '../model.ts';
import { requestCost } from './cost.ts';
import type { Listing } from './price-library.ts';

/** Loads the price library only for a model that it could know. */
export async function listingOf(config: ServerConfig): Promise<Listing | undefined> {
  const provider = providerOf(config);
  const { origin, pathname, protocol } = new URL(config.baseUrl);
  if (provider ? !provider.hosts : protocol !== 'https:') return undefined;
  const { findListing } = await import('./price-library.ts');
  const where = provider ? { providerId: provider.priceId ?? provider.id } : { providerApiUrl: origin + pathname };
  return findListing(config.model, where);
}

interface CostSources {
  readonly server?: number;
  readonly library?: Listing;
  readonly user?: Price;
}

export function costOf(usage: Usage, { server, library, user }: CostSources): Cost | undefined {
  if (server !== undefined) return { dollars: server, source: 'server' };
  if (usage.input === undefined || usage.output === undefined) return undefined;
  const listed = library?.cost(usage);
  if (listed !== undefined) return { dollars: listed, source: 'library' };
  return user && { dollars: requestCost(user, usage), source: 'user' };
}
