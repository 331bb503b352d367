/** An `@word` that is being typed. */
export interface MentionAtCaret {
  /** The index of the `@`. */
  readonly start: number;
  readonly query: string;
}

/** An `@` inside a word, as in an address, starts no mention. */
export function mentionAt(text: string, caret: number): MentionAtCaret | undefined {
  const start = caret > 0 ? text.lastIndexOf('@', caret - 1) : -1;
  const query = text.slice(start + 1, caret);
  return start < 0 || /\s/.test(query) || /[^\s(]/.test(text[start - 1] ?? '') ? undefined : { start, query };
}

/** Puts the chosen name in the mention's place, so that the sentence still reads as one. */
export function completeMention(
  text: string,
  { start, query }: MentionAtCaret,
  name: string,
): { text: string; caret: number } {
  const before = `${text.slice(0, start)}${name} `;
  return { text: before + text.slice(start + 1 + query.length).replace(/^ /, ''), caret: before.length };
}
