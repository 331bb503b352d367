import type { ServerApi } from '../catalog/providers.ts';

/** Why a server's address cannot be used. It never repeats the address, which may be a key pasted by mistake. */
export function addressProblem(baseUrl: string): string | undefined {
  const url = URL.parse(baseUrl);
  if (url?.protocol !== 'http:' && url?.protocol !== 'https:')
    return 'The address must start with http:// or https://.';
  if (url.username || url.password) return 'The address must not hold a user name or password.';
  return undefined;
}

/** The address that paths such as `/models` are added to. People often paste an endpoint's whole address. */
export function apiRoot(api: ServerApi, baseUrl: string): string {
  const { origin, pathname } = new URL(baseUrl);
  const root = origin + pathname.replace(/\/+$/, '').replace(/\/(chat\/completions|responses|messages)$/, '');
  return api === 'anthropic' ? `${withoutVersion(root)}/v1` : root;
}

export function withoutVersion(root: string): string {
  return root.replace(/\/v1$/, '');
}

/** Whether the address is this machine's own. */
export function isLoopback(baseUrl: string): boolean {
  return /^(localhost|.+\.localhost|127(\.\d+){3}|\[::1\])$/.test(new URL(baseUrl).hostname);
}
