/** What counts as a word, for the index and for a search alike. */

/** These scripts put no spaces between words, or join particles to them, so each character stands for itself. */
const UNSPACED = ['Han', 'Hiragana', 'Katakana', 'Hangul', 'Thai', 'Lao', 'Khmer', 'Myanmar', 'Tibetan']
  .map((script) => `\\p{sc=${script}}`)
  // The long vowel of Japanese belongs to no one script.
  .concat('\u30fc')
  .join('');
const WORD = new RegExp(
  `[${UNSPACED}\\p{Extended_Pictographic}]|[[\\p{L}\\p{N}]--[${UNSPACED}]][[\\p{L}\\p{N}\\p{M}]--[${UNSPACED}]]{0,63}`,
  'gv',
);
const ASCII_WORD = /[A-Za-z\d]{1,64}/g;
const NOT_ASCII = /[^\0-\x7f]/;

/** Accents, and the vowel points of Hebrew and Arabic, which people leave out when they search. */
const OPTIONAL_MARKS = /[\u0300-\u036f\u0591-\u05c7\u064b-\u0652\u0670]/gu;
const PLAIN_LETTERS: Readonly<Record<string, string>> = { ß: 'ss', ς: 'σ', ı: 'i', ł: 'l', ø: 'o', đ: 'd' };

const HUMP = /(?<=\p{Ll})(?=\p{Lu})|(?<=\p{Lu})(?=\p{Lu}\p{Ll})/u;
const NUMBERED = /^([a-z]{2,})(\d{3,})$/i;
/** The article and the prepositions that Arabic and Hebrew write onto a word. */
const PROCLITIC = /^(?:[وف]?(?:[بك]?ال|لل)|[وفبل]|[והבלמשכ])(?=...)/;

export function fold(text: string): string {
  if (!NOT_ASCII.test(text)) return text.toLowerCase();
  const bare = text.normalize('NFKD').toLowerCase().replace(OPTIONAL_MARKS, '');
  return bare.replace(/[ßςıłøđ]/g, (letter) => PLAIN_LETTERS[letter] ?? letter).normalize('NFC');
}

function split(text: string): string[] {
  return (NOT_ASCII.test(text) ? text.normalize('NFKC').match(WORD) : text.match(ASCII_WORD)) ?? [];
}

/** In order, folded. */
export function wordsOf(text: string): string[] {
  return split(text).map(fold);
}

/** The words inside a word: `declined` in `CardDeclinedError`, and `4812` in `INV4812`. */
function innerWords(word: string): string[] {
  const numbered = NUMBERED.exec(word);
  if (numbered) return numbered.slice(1);
  const humps = /.\p{Lu}/u.test(word) ? word.split(HUMP) : [];
  if (humps.length > 1 || word < '\u05d0') return humps;
  const once = fold(word).replace(PROCLITIC, '');
  return [once, once.replace(PROCLITIC, '')];
}

/** What the index holds of a text: its words in order, then the words inside them, with spaces between. */
export function indexedWords(text: string): string {
  const words = split(text);
  const inner = new Set([...new Set(words)].flatMap(innerWords));
  return fold(`${words.join(' ')} ${[...inner].join(' ')}`);
}

/** Words that must follow one another. */
export interface Phrase {
  readonly words: readonly string[];
  /** The last one may be only the start of a word. */
  readonly open: boolean;
}

/** Where the phrase first stands in a text that is in NFKC. */
export function locate({ words, open }: Phrase, text: string): readonly [start: number, end: number] | undefined {
  if (!fold(text).includes(words[0] ?? '')) return undefined;
  const fits = (word: string, at: number): boolean =>
    open && at === words.length - 1 ? word.startsWith(words[at] ?? '') : word === words[at];
  const recent: RegExpExecArray[] = [];
  for (const found of text.matchAll(WORD)) {
    if (recent.push(found) > words.length) recent.shift();
    const whole = recent.length === words.length && recent.every(([word], at) => fits(fold(word), at));
    const inside = words.length === 1 && innerWords(found[0]).some((word) => fits(fold(word), 0));
    if (whole || inside) return [(recent[0] ?? found).index, found.index + found[0].length];
  }
  return undefined;
}
