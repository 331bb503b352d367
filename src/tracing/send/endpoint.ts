/** Where a destination's traces are posted; `undefined` when its address is not HTTP. A bare host gets OTLP's path. */
export function endpointOf(address: string): URL | undefined {
  const url = URL.parse(address.trim());
  if (url?.protocol !== 'http:' && url?.protocol !== 'https:') return undefined;
  if (url.pathname === '/') url.pathname = '/v1/traces';
  return url;
}
