import type { Objection } from '../gate/file-kinds.ts';

const ENVIRONMENT = /^\.env(rc)?($|[._~-])|\.env(~|\.(local|bak|old|orig))?$/i;
/** Templates are committed to show which variables exist. They are read, and masked like any other file. */
const TEMPLATE = /(^|[._-])(example|sample|template|dist)(\.env)?$/i;
const PRIVATE_KEY = /^id_(rsa|dsa|ecdsa|ed25519)([_-][\w-]+)?(\.(bak|old))?$|\.(key|p8|p12|pfx|ppk|jks|keystore)$/i;
const PASSWORDS = /^([._]netrc|\.pgpass|\.htpasswd|\.git-credentials|\.pypirc)$/i;

/** How key files start: with a PEM block, which may be the certificate, or with PuTTY's or OpenSSL's preamble. */
const KEY_FILE_START = /^\s*(-{4,5} ?BEGIN |Bag Attributes|PuTTY-User-Key-File-)/;
const KEY_HEADER = /BEGIN [A-Z0-9 ]{0,30}PRIVATE KEY|^PuTTY-User-Key-File-/m;

const KEY_OBJECTION: Objection = { refused: 'secret', reason: 'A private key, which is never read' };

export function secretByName(name: string): Objection | undefined {
  if (ENVIRONMENT.test(name) && !TEMPLATE.test(name)) {
    return { refused: 'secret', reason: 'An environment file, which may hold secrets and is never read' };
  }
  if (PASSWORDS.test(name)) return { refused: 'secret', reason: 'A file of passwords, which is never read' };
  return PRIVATE_KEY.test(name) ? KEY_OBJECTION : undefined;
}

/** Refuses a file that is a key. One that only holds a key somewhere is read, with the key masked. */
export function secretByContent(text: string): Objection | undefined {
  return KEY_FILE_START.test(text) && KEY_HEADER.test(text) ? KEY_OBJECTION : undefined;
}
