const IN_WORD = '[\\p{L}\\p{N}_]';

/** Finds a text wherever no letter, digit or underscore touches it, as `grep -w` does. */
export function wholeWord(text: string): RegExp {
  const literal = text.replace(/[\\^$.*+?()[\]{}|/]/g, '\\$&');
  return new RegExp(`(?<!${IN_WORD})${literal}(?!${IN_WORD})`, 'gu');
}
