import type { Cues } from './cues.ts';
import type { Stretch } from './find-key-blocks.ts';
import { isRandom, isStandIn } from './values.ts';

interface Place {
  /** The pattern is tried only on a text that holds one of these. */
  readonly cues: readonly string[];
  /** Its first group is the secret. Repetitions are bounded, to keep scans linear. */
  readonly pattern: RegExp;
  /** Other things stand there too. */
  readonly mustBeRandom?: true;
}

const PLACES: readonly Place[] = [
  // The password in an address of any scheme, up to the last `@`; and a token in place of the user.
  {
    cues: ['://', ':\\/'],
    pattern: /:\\?\/\\?\/[^\s:/"'`<>\\]{0,200}:((?:[^\s/"'`<>\\]|\\u[\da-f]{4}){1,200})@[\p{L}\d_[${]/dgu,
  },
  { cues: ['://'], pattern: /:\/\/([\w-]{20,200})(?::[\w-]{0,20})?@/dg, mustBeRandom: true },
  // The addresses of Go's MySQL driver and of Oracle's.
  { cues: ['@tcp'], pattern: /\w:([^\s:"'`\\]{1,200})@tcp\(/dg },
  { cues: ['jdbc:oracle'], pattern: /jdbc:oracle:\w{1,10}:\w{1,100}\/([^\s"'`\\]{1,200})@/dg },
  // A connection string made of `name=value` pairs, and an address that is signed or is itself the secret.
  { cues: ['password=', 'pwd='], pattern: /; ?(?:Password|Pwd|PWD|password|pwd)=([^\s;"'`<>\\]{1,200})/dg },
  { cues: [' password='], pattern: /\b(?:host|port|user|dbname)=[^\s"',]{1,100} password=([^\s;,"'`<>\\]{1,200})/dg },
  { cues: ['appid='], pattern: /[?&]appid=(\w{20,100})/dgi, mustBeRandom: true },
  { cues: ['sig='], pattern: /[?&;]sig=([\w%+/=-]{20,500})/dg, mustBeRandom: true },
  { cues: ['signature='], pattern: /[?&;-]Signature=([\w%+/=-]{20,1000})/dg, mustBeRandom: true },
  { cues: ['webhooks'], pattern: /\/api\/webhooks\/\d{1,30}\/([\w-]{20,200})/dg, mustBeRandom: true },
  { cues: ['bearer ', 'basic '], pattern: /(?:Bearer|Basic) ([\w+/.~-]{16,5000}={0,2})/dg, mustBeRandom: true },
  {
    cues: ['cookie'],
    pattern: /[ ;"'][\w.-]{0,30}(?:[Ss]ess|SESS|sid)[\w.-]{0,30}=([\w%+/=.:-]{16,1000})/dg,
    mustBeRandom: true,
  },
  // The private members of a JSON Web Key.
  { cues: ['"kty'], pattern: /"(?:[kdpq]|d[pq]|qi)\\?": ?\\?"([\w-]{20,2000})\\?"/dg, mustBeRandom: true },
  // Calls that take the value before its name, or beside the user's.
  {
    cues: ['forhttp'],
    pattern: /"([\w+/=.~-]{16,500})", forHTTPHeaderField: "[\w-]{0,30}(?:Key|Token|Auth)/dg,
    mustBeRandom: true,
  },
  {
    cues: ['auth(', 'auth=', 'auth ='],
    pattern: /[Aa]uth(?: ?= ?)?\(\\?["'][\w.@-]{1,100}\\?["'], ?\\?["']([^\s"'\\]{6,200})\\?["']\)/dg,
  },
  // Options and statements that take a password without saying so.
  { cues: ['curl '], pattern: /\s(?:-u ?|--user[ =])\\?["']?[\w.@-]{1,100}:(?!\d{1,5}\s)([^\s"'`\\]{1,200})/dg },
  {
    cues: ['mysql', 'mariadb'],
    pattern: /\b(?:mysql\w{0,10}|mariadb) (?:[^\s|;&]{1,80} ){0,12}?-p'?([^\s"'`\\]{1,200})/dg,
  },
  {
    cues: ['sshpass', 'login ', 'mongo'],
    pattern:
      /\b(?:sshpass|mongo(?:sh|dump|restore)?|(?:docker|podman|az) login) (?:[^\s|;&]{1,80} ){0,12}?-p '?([^\s"'`\\]{1,200})/dg,
  },
  { cues: ['redis-cli'], pattern: /redis-cli (?:[^\s|;&]{1,80} ){0,12}?-a '?([^\s"'`\\]{1,200})/dg },
  { cues: ['sqlcmd'], pattern: /sqlcmd (?:[^\s|;&]{1,80} ){0,12}?-P ["']?([^\s"'`\\]{1,200})/dg },
  { cues: [' pass:'], pattern: /-pass(?:in|out|word)? pass:([^\s"'`\\]{1,200})/dg },
  {
    cues: ['chpasswd', '-stdin', '--with-token'],
    pattern:
      /echo (?:-n )?["']?(?:\w{1,32}:)?([^\s"'`\\]{1,200})["']? ?\|[^\n|]{0,120}(?:chpasswd|--password-stdin|--with-token)/dg,
  },
  {
    cues: ["'password')", '"password")'],
    pattern: /[Pp]assword["']\)\)?\.(?:fill|type|send_?[Kk]eys)\(["']([^\s"'\\]{4,200})["']/dg,
  },
  {
    cues: ['identified', "password '"],
    pattern:
      /(?:IDENTIFIED (?:WITH \w{1,40} )?BY|identified by|PASSWORD|(?:with|login|encrypted) password) '([^\s"'\\]{1,200})'/dg,
  },
];

export const PLACE_CUES = PLACES.flatMap(({ cues }) => cues);

/** The secrets that have no name, and are known by where they stand in an address, a header or a command. */
export function* findByPlace(text: string, found: Cues): Iterable<Stretch> {
  for (const { cues, pattern, mustBeRandom } of PLACES) {
    if (!cues.some((cue) => found.has(cue))) continue;
    for (const { 1: value = '', indices } of text.matchAll(pattern)) {
      if (indices?.[1] && !isStandIn(value) && (!mustBeRandom || isRandom(value))) yield indices[1];
    }
  }
}
