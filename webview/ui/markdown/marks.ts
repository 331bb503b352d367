/** A stretch of Markdown source that the caller draws itself, such as a citation. */
export interface Mark {
  readonly start: number;
  readonly end: number;
}

/** A private-use character, so that no real text holds it. */
const SIGN = '\uE000';

/** The brackets are punctuation like a citation's own, so emphasis beside a placeholder parses the same. */
const PLACEHOLDER = new RegExp(`⟦${SIGN}(\\d+)⟧`);

/** Replaces each mark, given in order, by a placeholder that passes through the Markdown parser as plain text. */
export function withPlaceholders(source: string, marks: readonly Mark[]): string {
  const clean = source.replaceAll(SIGN, '\uFFFD');
  const before = marks.map(({ start }, index) => `${clean.slice(marks[index - 1]?.end ?? 0, start)}⟦${SIGN}${index}⟧`);
  return before.join('') + clean.slice(marks.at(-1)?.end ?? 0);
}

/** Splits parsed text at its placeholders, each of which gives way to what `fill` returns for its mark's index. */
export function fillPlaceholders<T>(text: string, fill: (index: number) => T): (string | T)[] {
  return text.split(PLACEHOLDER).map((part, position) => (position % 2 === 0 ? part : fill(Number(part))));
}
