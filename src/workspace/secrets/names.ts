/**
 * What a name says of its value. People choose a `password`, so any text may be one. A `key` is issued, and is not
 * made of words. What is only `perhaps` a key, such as a bare `key`, names an id or a hash just as often.
 */
export type Secrecy = 'password' | 'key' | 'perhaps';

/** Every telling name holds one of these. */
export const NAME_CUES = ['key', 'token', 'secret', 'pass', 'pwd', 'auth', 'cred', 'psk', '_pw', '_pat', '_salt'];

const WORDS = /[A-Z]+(?![a-z])|[A-Z]?[a-z]+/g;
const PASSWORD = /(?:passw(?:or)?d|passphrase|passcode|secret)s?$|^(?:db|require|store|key|ssh)?pass$|^(?:pwd?|psk)$/;
const KEY =
  /(?:token|(?:api|app|access|secret|private|auth|master|license)key)s?$|^(?:keys?|pat|salt|auth|authori[sz]ation|cred(?:ential)?s?)$/;

const oneOf = (words: string): Set<string> => new Set(words.split(/\s+/));

/** After the telling word, these make the value something about the secret: `passwordFile`, `token_url`. */
const ABOUT = oneOf(`id ids uuid guid name names path file filename dir url uri endpoint host arn ref type kind hash
  sha md digest checksum fingerprint thumbprint address algorithm alg format prefix suffix pattern regex version usage
  chars alphabet label field param env var`);
/** And these leave it the secret itself: `PASSWORD_PROD`, `client-key-data`. */
const SAME = oneOf(
  'value data string str text plain base b prod production dev staging test live old new confirmation',
);
/** Before `key` or `token`, these make it public, or an id. */
const NOT_SECRET = oneOf(`public pub publishable site host gpg pgp cache primary foreign sort partition row object
  idempotency unique lookup index storage map hash translation project issue page next continuation cursor sync
  pagination`);
/** Before a word for a password, these make it a fact or a reference: `hasPassword`, `existingSecret`. */
const NOT_THE_PASSWORD = oneOf(`has is use show hide forgot reset change enter confirm invalid wrong incorrect missing
  err error existing hashed first second render`);

/** Keys that people make up, as they do a password. In lower case the same names often lead to a field of a store. */
const CHOSEN_KEY = /(?:^|_)(?:SECRET|MASTER|ENCRYPTION|SIGNING|JWT)_KEY$/;

export function secrecyOf(name: string): Secrecy | undefined {
  if (CHOSEN_KEY.test(name)) return 'password';
  const words = name.match(WORDS)?.map((word) => word.toLowerCase()) ?? [];
  const at = words.findLastIndex((word) => PASSWORD.test(word) || KEY.test(word));
  const [word, before = '', after] = [words[at], words[at - 1], words.slice(at + 1)];
  if (word === undefined || ABOUT.has(after.at(-1) ?? '')) return undefined;
  if (PASSWORD.test(word)) {
    // A bare `pass` is a test's verdict, and `PWD` the shell's folder.
    const isPlain = after.every((each) => SAME.has(each)) && !/^(?:[Pp]ass|PWD)$|secrets$/.test(name);
    return isPlain && !NOT_THE_PASSWORD.has(before) ? 'password' : 'key';
  }
  if (NOT_SECRET.has(before) || words.includes('public')) return undefined;
  return /^keys?$/.test(word) && before === '' ? 'perhaps' : 'key';
}
