/** A word, number or sign of a text, in the form in which it is compared. */
export interface Token {
  readonly text: string;
  /** Counts from 0. */
  readonly line: number;
  /** What parts it from the token before. A quote cannot begin or end between two that are `joined`. */
  readonly after: 'joined' | 'space' | 'clause' | 'sentence';
}

/** In prose, punctuation and emphasis may differ from the source's. In code, `a + b` is not `a - b`. */
export type Dialect = 'prose' | 'table' | 'code';

/** Each character is a word in scripts that put no spaces between words, or none before a word's particles. */
const UNSPACED = String.raw`[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}]`;
const NUMBER = String.raw`\d+(?:\.\d+){0,8}|(?<![\p{L}\d.])\.\d+`;
const WORD = String.raw`${UNSPACED}|${NUMBER}|(?:(?!${UNSPACED})[\p{L}\p{M}]){1,200}`;
/** Signs that are part of an amount. Away from a number they are punctuation, as in `$name` and `<b>`. */
const MEASURE = String.raw`\p{Sc}(?= ?[-−]?\d)|(?<=\d ?)[\p{Sc}%‰]|[≤≥≠±]|(?<=\w )\+(?= \w)|(?<=\S )[<>]=?(?= ?\p{Sc}?\d)`;
/** A dash before a number, unless it joins it to something else, as in `10-20` and `UTF-8`. */
const MINUS = String.raw`(?<![\p{L}\d)\]%–−-])[-−–](?=\p{Sc}?\.?\d)`;
const PROSE_TOKENS = new RegExp(`(?<minus>${MINUS})|${WORD}|${MEASURE}`, 'gu');
const CODE_TOKENS = new RegExp(`${WORD}|[-+*/%=<>!&|]|${MEASURE}`, 'gu');
const IS_UNSPACED = new RegExp(UNSPACED, 'u');

/** A line's number as the prompt wrote it, and the mark that goes on with a comment. */
const LINE_LEADER = /^(?:\d+\|)?(?:[ \t]*(?:\/\/+|\*|--)[ \t])?/gm;
/** A terminal's colours, also as JSON and shells spell them, characters that take no room, and footnotes' numbers. */
const UNSEEN =
  /(?:\p{Cc}(?<!\s)|\\(?:u001b|x1b|033|e)|␛)\[[\d;?]*[A-Za-z]|\[\d[\d;]*m|\p{Cf}|(?<=\p{L}{3}[.,]?)[¹²³⁰⁴-⁹]+/gu;
const SENTENCE_BREAK = /[.!?]["'”’)*_]{0,3}\s|[。！？]/;
const CLAUSE_BREAK = /[,;:()[\]{}|—，、]|\s[–-]\s|\n[ \t]*[*#\n]/;
/** Case is ignored, but these units differ from others a thousand or eight times their size by nothing else. */
const SMALL_UNIT = /^(?:m(?:Wh?|V|Hz|Pa|J)|[KMGT]b(?:ps)?)$/;

export function tokensOf(written: string, dialect: Dialect): Token[] {
  const text = written.replace(LINE_LEADER, '').replace(UNSEEN, '').normalize('NFKC');
  const tokens: Token[] = [];
  let [line, end, sign] = [0, 0, ''];
  for (const { 0: word, index, groups } of text.matchAll(dialect === 'code' ? CODE_TOKENS : PROSE_TOKENS)) {
    // The sign goes with the number, so that `-£5` is `£-5` and neither holds `5`.
    if (groups?.minus) {
      sign = '-';
      continue;
    }
    const gap = text.slice(end, index);
    for (let at = gap.indexOf('\n'); at >= 0; at = gap.indexOf('\n', at + 1)) line++;
    const previous = tokens.at(-1)?.text ?? '';
    const isNumber = /^\.?\d/.test(word);
    const isThousands = gap === ',' && dialect !== 'table' && isGrouped(text, index, word, previous);
    const spelling = isNumber ? sign + word.replace(/^\./, '0.') : SMALL_UNIT.test(word) ? word : word.toLowerCase();
    tokens.push({ text: spelling, line, after: isThousands || joins(previous, gap, word) ? 'joined' : breakOf(gap) });
    if (isNumber) sign = '';
    end = index + word.length;
  }
  return tokens;
}

/** Whether the three digits at `index` are those of `1,500`, and not an item of `[1,500]` or `7,1,500`. */
function isGrouped(text: string, index: number, word: string, previous: string): boolean {
  if (!/^\d{3}(?:\.|$)/.test(word) || !/^-?\d{1,3}$/.test(previous)) return false;
  return /(?:^|[^\d,[(])\d{1,3}(?:,\d{3})*,$/.test(text.slice(Math.max(0, index - 24), index));
}

/** `5` is not in `5k` or `5%`, nor `can` in `can't`, nor `refundable` in `non-refundable`. */
function joins(previous: string, gap: string, word: string): boolean {
  if (gap === '')
    return /[\p{L}\d]$/u.test(previous) && /^[\p{L}\d%‰]/u.test(word) && !IS_UNSPACED.test(previous + word);
  return (/^['’]$/.test(gap) && /^t$/i.test(word)) || (gap === '-' && /^(?:non|un)$/.test(previous));
}

function breakOf(gap: string): Token['after'] {
  if (gap === ' ') return 'space';
  return SENTENCE_BREAK.test(gap) ? 'sentence' : CLAUSE_BREAK.test(gap) ? 'clause' : 'space';
}
