import MarkdownIt from 'markdown-it';

/** A stretch of the answer, in UTF-16 units with an exclusive end. */
export interface Stretch {
  readonly start: number;
  readonly end: number;
}

export interface Region extends Stretch {
  readonly kind: 'code-block' | 'inline-code' | 'blockquote';
  readonly text: string;
}

const INLINE_CODE = /(?<![`\\])(`+)(?!`)((?:(?!\n\n)[\s\S]){1,2000}?)(?<!`)\1(?!`)/g;
const blockParser = new MarkdownIt().disable('inline');

/** The code and block quotations of a Markdown text, in order. */
export function regionsOf(markdown: string): Region[] {
  const lineStarts = [0, ...[...markdown.matchAll(/\r\n?|\n/g)].map((end) => end.index + end[0].length)];
  const blocks = blockParser.parse(markdown, {}).flatMap(({ type, map, content }): Region[] => {
    if (!map) return [];
    const start = lineStarts[map[0]] ?? markdown.length;
    const end = lineStarts[map[1]] ?? markdown.length;
    if (type === 'fence' || type === 'code_block') return [{ kind: 'code-block', start, end, text: content }];
    return type === 'blockquote_open' ? [{ kind: 'blockquote', start, end, text: markdown.slice(start, end) }] : [];
  });
  const prose = blank(
    markdown,
    blocks.filter(({ kind }) => kind === 'code-block'),
    '\n',
  );
  const inline = [...prose.matchAll(INLINE_CODE)].map(
    (match): Region => ({
      kind: 'inline-code',
      start: match.index,
      end: match.index + match[0].length,
      text: match[2] ?? '',
    }),
  );
  return [...blocks, ...inline].sort((a, b) => a.start - b.start);
}

/** Overwrites stretches with a filler, keeping every offset. */
export function blank(text: string, stretches: readonly Stretch[], filler: string): string {
  let result = '';
  for (const { start, end } of stretches.toSorted((a, b) => a.start - b.start)) {
    if (end <= result.length) continue;
    result += text.slice(result.length, start);
    result += filler.repeat(end - result.length);
  }
  return result + text.slice(result.length);
}
