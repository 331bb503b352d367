/** A variable, a template's gap, a format's field, a YAML tag or alias, or what is encrypted or masked already. */
const REFERENCE =
  /\$[{(]|^\$(?:[A-Z_][A-Z\d_]*|[a-z_][a-zA-Z_]*|\d|env:\w+)$|\{\{|#\{|\\\(|<%|^\{[\w.[\]!:]*\}$|^%(?:\w+%|\(\w+\)s|[a-z])$|^<.*>$|^\[[\w ]*\]$|^[*&@][a-z_-]+$|^![A-Za-z]+(?: |$)|^__\w+__$|^ENC[[(]/;
/** Where a secret is kept: a path, an address or a variable. */
const WHEREABOUTS =
  /^(?:[a-z][\w+]*:\/\/|arn:|vault:|env:|~?\.{0,2}\/[a-z._-]+(?:\/[a-z\d._-]+)*$|[A-Z]+(?:_[A-Z]+\d*)+$)/;
const FILLER = /x{5}|X{5}|\*{3}|•|…|\.{3}|^[0-]+$|^(?:[Yy]our|YOUR|[Ii]nsert|INSERT|[Rr]eplace|REPLACE)[_ A-Z-]/;
/** Words that stand for a secret, or are a form's label for one. They count only in a value with no digit. */
const STAND_IN =
  /pass|pwd|secret|token|change.?(?:me|it|this)|example|placeholder|redacted|dummy|contraseña|senha|wachtwoord|kennwort|hasło|heslo|lösenord|parola|şifre/i;
const KEYWORD =
  /^(?:true|false|null|nil|none|undefined|yes|no|on|off|str|string|text|bytes|bool|boolean|number|any|required|optional|hidden|empty|default|inherit|todo|value|test)$/i;
/** A sentence starts with a capital or holds one of the small words. A phrase that someone made up seldom does. */
const SENTENCE = /^\p{Lu}\D*$|\b(?:an?|the|is|are|be|must|not|to|of|for|your|and|or|in|with)\b|[:.?]\s*$|%[a-z]/u;
const OTHER_SCRIPT = /^[^\p{sc=Latin}\d]+$/u;
/** The hash of a password, a package or an image; a version; an account on a blockchain. */
const PUBLIC = /^(?:[v^~]?\d+\.\d+\.\d|\$(?:2[aby]|argon2\w+|[156y])\$|sha\d+[-:]|pbkdf2[_:]|0x[\da-fA-F]{40}$)/;

const MIN_PASSWORD_LENGTH = 4;
/** Shorter text is made of too few pieces to tell. */
const MIN_RANDOM_LENGTH = 16;
const MAX_WORDY_SHARE = 0.6;

/** Random letters are one fifth vowels, and words nearly two fifths. */
const MIN_VOWEL_SHARE = 0.27;

const PIECES = /[A-Z]+(?![a-z])|[A-Z]?[a-z]+/g;

/** Whether a value is there to be replaced, or leads to the secret without being it. */
export function isStandIn(value: string): boolean {
  if (REFERENCE.test(value) || WHEREABOUTS.test(value) || FILLER.test(value) || PUBLIC.test(value)) return true;
  return KEYWORD.test(value) || (!/\d/.test(value) && STAND_IN.test(value) && !isRandom(value));
}

export function couldBePassword(value: string): boolean {
  if (value.length < MIN_PASSWORD_LENGTH || OTHER_SCRIPT.test(value)) return false;
  return !/\s/.test(value) || !SENTENCE.test(value);
}

/** Letters with a digit, as a password policy asks for, and as few names or words have. */
export function isMixed(value: string): boolean {
  return /^\S{6,}$/.test(value) && /\d/.test(value) && /[a-z]/i.test(value);
}

/** Whether a machine made it up: digits are strewn among its letters, or little of it could be pronounced. */
export function isRandom(value: string): boolean {
  if (value.length < MIN_RANDOM_LENGTH || /[^!-~]/.test(value)) return false;
  // Now and then, random letters can be pronounced. Nobody writes so many around a digit without a break.
  if (/^(?=.{24})[a-z]+\d+[a-z][a-z\d]*$/i.test(value)) return true;
  if (
    /^(?=.*[a-z])(?=.*[A-Z]{2})[a-zA-Z]{24,}$/.test(value) &&
    value.replace(/[^aeiou]/gi, '').length < value.length * MIN_VOWEL_SHARE
  )
    return true;
  const characters = value.replace(/[^a-z\d]/gi, '').length;
  const wordy = value.match(PIECES)?.filter(isWord).join('').length ?? 0;
  const changes = value.match(/\d(?=[a-z])|[a-z](?=\d)/gi)?.length ?? 0;
  return characters >= value.length / 2 && (changes >= 5 || wordy < characters * MAX_WORDY_SHARE);
}

function isWord(piece: string): boolean {
  return piece.length >= 3 && piece.length <= 16 && /[aeiouy]/i.test(piece) && !/[^aeiouy]{5}/i.test(piece);
}
