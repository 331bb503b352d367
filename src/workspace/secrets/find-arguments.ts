import type { Cues } from './cues.ts';
import type { Stretch } from './find-key-blocks.ts';
import { couldBePassword, isRandom, isStandIn } from './values.ts';

const { raw } = String;

const QUOTE = raw`\\?["']`;
/** A string, a name or a call such as `{ id }` or `getUser()`. */
const ARGUMENT = raw`(?:${QUOTE}[^"'\n\\]{0,200}${QUOTE}|[\w$.@]{1,60}(?:\([^()\n]{0,80}\))?|\{[^{}]{0,200}\}),\s{0,40}`;

interface Call {
  /** Lower-case ends of the names that are called. */
  readonly cues: readonly string[];
  /** What must stand just before the bracket. */
  readonly callee: RegExp;
  /** Reads from the bracket to the secret, which is its first group. */
  readonly rest: RegExp;
  readonly accepts: (value: string) => boolean;
}

function call(cues: string, callee: RegExp, position: number, accepts = couldBePassword): Call {
  const rest = raw`\s{0,40}(?:${ARGUMENT}){${position}}b?${QUOTE}([^"'\n\\]{1,200})${QUOTE}\s{0,40}[,)]`;
  return { cues: cues.split(' ').map((cue) => `${cue}(`), callee, rest: new RegExp(rest, 'dy'), accepts };
}

/** An id or a hash is given to a client as often as a key is, but seldom in both cases of letters. */
const isIssued = (value: string): boolean => /^(?=.*[a-z])(?=.*[A-Z])[\w+/=-]{24,}$/.test(value) && isRandom(value);

const CALLS: readonly Call[] = [
  call('password secret', /(?:set|with)_?(?:\w{0,20}Secret|password|secret)$/i, 0),
  call('client login fernet api ai', /(?:Client|login|Fernet|A[Pp][Ii]|AI)$/, 0, isIssued),
  // After the user's name.
  call('login signin', /(?:log|sign)_?in$/i, 1),
  call('auth credential credentials', /(?:(?:Basic|Digest|basic_)[Aa]uth|[A-Za-z]Credentials?)$/, 1),
  call('begin', /WiFi\.begin$/, 1),
  // After what is signed.
  call('sign verify encode decode', /jwt\.\w+$/i, 1),
  call('hmac', /createHmac$/, 1),
  // After the server's name and the user's.
  call(
    'connection connect mysqli pdo sequelize auth',
    /(?:getConnection|mysqli?_connect|mysqli|PDO|Sequelize|PlainAuth)$/,
    2,
  ),
];
const MAX_CALLEE_LENGTH = 40;

export const CALL_CUES = CALLS.flatMap(({ cues }) => cues);

/** The secrets that are known by their position in a call that signs in or signs. */
export function* findArguments(text: string, found: Cues): Iterable<Stretch> {
  for (const { cues, callee, rest, accepts } of CALLS) {
    for (const cue of cues) {
      for (const start of found.get(cue) ?? []) {
        rest.lastIndex = start + cue.length;
        const bracket = rest.lastIndex - 1;
        const stretch = rest.exec(text)?.indices?.[1];
        if (!stretch || !callee.test(text.slice(Math.max(0, bracket - MAX_CALLEE_LENGTH), bracket))) continue;
        const value = text.slice(...stretch);
        if (!isStandIn(value) && accepts(value)) yield stretch;
      }
    }
  }
}
