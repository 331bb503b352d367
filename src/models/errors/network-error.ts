import { messageOf } from '../../base/log.ts';
import { isLoopback } from '../http/address.ts';
import { textAt, valueAt } from '../json.ts';
import { ModelError } from './model-error.ts';

/** With that setting on, the editor gives `fetch` a list of authorities that leaves the variable's out. */
const TRUST_REMEDY =
  "If you trust the server, add its certificate or authority to the system's certificate store and restart the " +
  'editor. Outside the editor, or with its "http.systemCertificates" setting off, name the file in NODE_EXTRA_CA_CERTS.';

/** By Node's error code or, on desktop, Chromium's: what is wrong with the certificate, and the remedy. */
const CERTIFICATE_PROBLEMS: readonly (readonly [RegExp, string])[] = [
  [/SELF_SIGNED/, `is self-signed. ${TRUST_REMEDY}`],
  [/EXPIRED|NOT_YET_VALID|DATE_INVALID/, "has expired or is not valid yet. Renew it, or check this machine's clock."],
  [/ALTNAME|COMMON_NAME/, 'is for another host name. Use the name on the certificate in the address.'],
  [/CERT|UNABLE_TO_VERIFY/, `comes from an authority that is not trusted. ${TRUST_REMEDY}`],
];

/** Explains why `fetch` failed before any reply. `mask` hides the key in text that Groundwork did not write. */
export function networkError(error: unknown, baseUrl: string, mask: (text: string) => string): ModelError {
  const { host } = new URL(baseUrl);
  const cause = rootCause(error);
  const code = textAt(cause, 'code') || (/\bERR_[A-Z_]+/.exec(messageOf(cause))?.[0] ?? '');
  const unreachable = (why: string): ModelError => new ModelError('unreachable', `Could not reach ${host}: ${why}`);

  const certificate = CERTIFICATE_PROBLEMS.find(([pattern]) => pattern.test(code));
  if (certificate) return new ModelError('certificate', `The certificate of ${host} ${certificate[1]}`);
  if (/ECONNRESET|EPIPE|UND_ERR_SOCKET|CONNECTION_(RESET|CLOSED)|EMPTY_RESPONSE/.test(code)) {
    return new ModelError('cut', `${host} closed the connection before it replied.`);
  }
  if (code === 'UND_ERR_HEADERS_TIMEOUT') return new ModelError('stalled', `${host} did not reply in time.`);
  if (/SSL|EPROTO/.test(code)) return unreachable('it does not speak HTTPS. Should the address start with http://?');
  if (/REFUSED/.test(code)) {
    const advice = isLoopback(baseUrl) ? 'Is the server running?' : 'Check the address and your proxy settings.';
    return unreachable(`the connection was refused. ${advice}`);
  }
  const why = /ENOTFOUND|EAI_AGAIN|NAME_NOT_RESOLVED/.test(code) ? 'its name was not found' : mask(messageOf(cause));
  return unreachable(`${why}. Check the address, your network and your proxy settings.`);
}

/** `fetch` says only "fetch failed". The reason is its cause, or the first of several when a name has many addresses. */
function rootCause(error: unknown): unknown {
  const inner = valueAt(error, 'cause') ?? valueAt(error, 'errors', 0);
  return inner instanceof Error && !textAt(error, 'code') ? rootCause(inner) : error;
}
