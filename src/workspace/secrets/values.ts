/** A variable, a template's gap, a format's field, a YAML tag or alias, or what is encrypted or masked already. */
const REFERENCE =
  /\$\{|^\$\(|\$\(\w+\)|^\$(?:[A-Z_][A-Z\d_]*|[a-z_][a-zA-Z_]*|\d|env:\w+)$|\{\{|#\{|\\\(|<%|^\{[\w.[\]!:]*\}$|^%(?:\w+%|\(\w+\)s|[a-z])$|^<.*>$|^\[[\w ]*\]$|^[*&@][a-z_-]+$|^![A-Za-z]+(?: |$)|^__\w+__$|^ENC[[(]/;
/** Where a secret is kept: a path, an address or a variable. */
const WHEREABOUTS =
  /^(?:[a-z][\w+]*:\/\/|arn:|vault:|env:|~?\.{0,2}\/[a-z._-]+(?:\/[a-z\d._-]+)*$|[A-Z]+(?:_[A-Z]+\d*)+$)/;
const FILLER = /x{5}|X{5}|\*{3}|•|…|\.{3}|^[0-]+$|^(?:[Yy]our|YOUR|[Ii]nsert|INSERT|[Rr]eplace|REPLACE)[_ A-Z-]/;
/** Words that stand for a secret, or are a form's label for one. */
const SECRET_WORD =
  'pass|pwd|secret|token|change.?(?:me|it|this)|example|placeholder|redacted|dummy|contraseña|senha|wachtwoord|kennwort|hasło|heslo|lösenord|parola|şifre';
/** Such a word nearly alone, or among others in a label or a name. `supersecret` and `Secret!` are passwords. */
const STAND_IN = new RegExp(
  `^(?:my|your|new|old|user|test|current|confirm|db)?(?:${SECRET_WORD})\\p{L}{0,4}$|^(?=.*[ _.:/-])(?=.*(?:${SECRET_WORD}))[\\p{L} _.:/'-]+$`,
  'iu',
);
const KEYWORD =
  /^(?:true|false|null|nil|none|undefined|yes|no|on|off|str|string|text|bytes|bool|boolean|number|any|required|optional|hidden|empty|default|inherit|todo|value|test)$/i;
/** A sentence has one capital, or holds one of the small words. A phrase that someone made up seldom does. */
const SENTENCE =
  /^\p{Lu}\D* \p{Ll}\D*$|\b(?:an?|the|is|are|be|must|not|to|of|for|your|and|or|in|with)\b|[:.?]\s*$|%[a-z]/u;
const OTHER_SCRIPT = /^[^\p{sc=Latin}\d]+$/u;
/** The hash of a password, a package or an image; a version; an account on a blockchain. */
const PUBLIC = /^(?:[v^~]?\d+\.\d+\.\d|\$(?:2[aby]|argon2\w+|[156y])\$|sha\d+[-:]|pbkdf2[_:]|0x[\da-fA-F]{40}$)/;

const MIN_PASSWORD_LENGTH = 4;
/** Shorter text is made of too few pieces to tell. */
const MIN_RANDOM_LENGTH = 16;
/** From letter to digit or back. A name such as `sha256Rsa2048` has fewer. */
const MIN_CHANGES = 5;
const MAX_WORD_LENGTH = 16;
const MAX_WORDY_SHARE = 0.6;

/** Random letters are one fifth vowels, and words nearly two fifths. */
const MIN_VOWEL_SHARE = 0.27;

const PIECES = /[A-Z]+(?![a-z])|[A-Z]?[a-z]+/g;

/** Whether a value is there to be replaced, or leads to the secret without being it. */
export function isStandIn(value: string): boolean {
  if (REFERENCE.test(value) || WHEREABOUTS.test(value) || FILLER.test(value) || PUBLIC.test(value)) return true;
  return KEYWORD.test(value) || (STAND_IN.test(value) && !isRandom(value));
}

export function couldBePassword(value: string): boolean {
  if (value.length < MIN_PASSWORD_LENGTH || OTHER_SCRIPT.test(value)) return false;
  return !/\s/.test(value) || !SENTENCE.test(value);
}

/** Letters with a digit, as a password policy asks for, and as few names or words have. */
export function isMixed(value: string): boolean {
  return /^[!-~\p{sc=Latin}]{6,}$/u.test(value) && /\d/.test(value) && /[a-z]/i.test(value);
}

/** Whether a machine made it up: digits are strewn among its letters, or little of it could be pronounced. */
export function isRandom(value: string): boolean {
  if (value.length < MIN_RANDOM_LENGTH || /[^!-~]/.test(value) || count(value, /[a-z\d]/gi) < value.length / 2)
    return false;
  const changes = count(value, /\d(?=[a-z])|[a-z](?=\d)/gi);
  if (changes >= MIN_CHANGES) return true;
  // Random letters can be pronounceable by chance, but no name this long has a digit inside it or so few vowels.
  const isUnbroken = /^[a-z\d]{24,}$/i.test(value);
  if (isUnbroken && (changes >= 2 || !hasVowels(value))) return true;
  // A number that stands apart, as in a date, is no sign of either.
  const telling = count(value, changes > 0 ? /[a-z\d]/gi : /[a-z]/gi);
  const wordy = value.match(PIECES)?.filter(isWord).join('').length ?? 0;
  return telling > 0 && wordy < telling * MAX_WORDY_SHARE;
}

function isWord(piece: string): boolean {
  if (piece.length > MAX_WORD_LENGTH) return hasVowels(piece);
  return piece.length >= 3 && /[aeiouy]/i.test(piece) && !/[^aeiouy]{5}/i.test(piece);
}

function hasVowels(letters: string): boolean {
  return count(letters, /[aeiou]/gi) >= letters.length * MIN_VOWEL_SHARE;
}

function count(text: string, pattern: RegExp): number {
  return text.match(pattern)?.length ?? 0;
}
