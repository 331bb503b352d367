/** Gives the lines of one paragraph as one line. */
export type JoinLines = (lines: readonly string[]) => string;

const WORD = /\p{L}+(?:-\p{L}+)*/gu;
export const BROKEN_WORD = /\p{L}[-‐\u00ad]$/u;
export const UNSPACED = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}\u3000-\u303f\uff00-\uffef]/u;
/** English parts that are nearly always written with a hyphen. */
const COMPOUND =
  /^(?:self|non|well|half|cross|third|long|short|high|low)-|-(?:based|related|specific|dependent|induced|associated|free|like|known|term|wide|level|party)$/;
/** Shorter halves, such as "in" and "to", are syllables as often as words. */
const MIN_WORD_LENGTH = 3;

/** A hyphen at the end of a line may belong to the word. The document's own spelling elsewhere is the best witness. */
export function lineJoinerFor(document: string): JoinLines {
  const whole = document.replace(/(?<!\p{L})\p{L}+[-‐\u00ad]\n\p{L}+/gu, ' ');
  const spelled = new Set(whole.toLowerCase().match(WORD));

  function keepsHyphen(line: string, next: string): boolean {
    const head = /\p{L}+(?=.$)/u.exec(line.slice(-60))?.[0].toLowerCase() ?? '';
    const tail = /^\p{L}*/u.exec(next)?.[0].toLowerCase() ?? '';
    if (line.endsWith('\u00ad')) return false;
    if (tail === '' || spelled.has(`${head}-${tail}`)) return true;
    if (spelled.has(head + tail)) return false;
    if (head.length === 1 || !/^\p{Ll}/u.test(next) || /\p{Lu}.$/u.test(line)) return true;
    const areWords = [head, tail].every((half) => half.length >= MIN_WORD_LENGTH && spelled.has(half));
    return areWords || COMPOUND.test(`${head}-${tail}`);
  }

  return (lines) =>
    lines
      .map((line, at) => {
        const next = lines[at + 1];
        if (next === undefined) return line;
        if (BROKEN_WORD.test(line)) return keepsHyphen(line, next) ? line : line.slice(0, -1);
        const touches = /\S[-–—/]$/.test(line) || UNSPACED.test(line.slice(-1)) || UNSPACED.test(next.charAt(0));
        return touches ? line : `${line} `;
      })
      .join('');
}
