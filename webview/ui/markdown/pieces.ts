import type { Token } from 'markdown-it';
import { tokensOf } from './tree.ts';

/** Each new token redraws the last piece. This much takes about a millisecond, and few real blocks are longer. */
const PIECE_LENGTH = 2000;

export interface Piece {
  /** Markdown that can be parsed alone. */
  readonly source: string;
  /** It goes on with the block that the piece before it ended in, and repeats its opening fence or table header. */
  readonly continues: boolean;
}

/** A streaming text, cut so that the work for each new token does not grow with what came before. */
export interface Pieces {
  /** These never change again. */
  readonly settled: readonly Piece[];
  readonly last: Piece;
}

export const NO_PIECES: Pieces = { settled: [], last: { source: '', continues: false } };

export function appendText(pieces: Pieces, text: string): Pieces {
  let { settled, last } = pieces;
  // Text that arrives in bulk is fed in steps, so that it is cut as it would have been while streaming.
  for (let offset = 0; offset < text.length; offset += PIECE_LENGTH) {
    last = { ...last, source: last.source + text.slice(offset, offset + PIECE_LENGTH) };
    const cut = last.source.length > PIECE_LENGTH ? cutOf(last.source) : undefined;
    if (!cut || cut.at <= cut.repeated.length) continue;
    settled = [...settled, { ...last, source: last.source.slice(0, cut.at) }];
    last = { source: cut.repeated + last.source.slice(cut.at), continues: cut.insideBlock };
  }
  return { settled, last };
}

interface Cut {
  readonly at: number;
  readonly repeated: string;
  readonly insideBlock: boolean;
}

/** Before the last block if there are several, else as late as the one block allows. */
function cutOf(source: string): Cut | undefined {
  const lineStarts = [0, ...Array.from(source.matchAll(/\r\n?|\n/g), (end) => end.index + end[0].length)];
  const startOf = (token: Token | undefined): number => lineStarts[token?.map?.[0] ?? 0] ?? 0;
  const lastLine = lineStarts.at(-1) ?? 0;
  const tokens = tokensOf(source).filter((token) => token.map);
  const [first, ...others] = tokens.filter((token) => token.level === 0);
  if (!first) return undefined;
  if (others.length > 0) return { at: startOf(others.at(-1)), repeated: '', insideBlock: false };

  const inside = (at: number, repeatedLines = 0): Cut => ({
    at,
    repeated: source.slice(startOf(first), lineStarts[(first.map?.[0] ?? 0) + repeatedLines]),
    insideBlock: true,
  });
  switch (first.type) {
    case 'fence': {
      // A closed fence waits for the block after it. An open one keeps its last whole line, so no piece is empty.
      const isClosed = tokensOf(`${source}\n\nx`).length > 1;
      return isClosed ? undefined : inside(lineStarts.at(-2) ?? 0, 1);
    }
    case 'table_open':
      return inside(startOf(tokens.findLast((token) => token.type === 'tr_open')), 2);
    case 'bullet_list_open':
    case 'ordered_list_open':
      return inside(startOf(tokens.findLast((token) => token.level === 1)));
    case 'paragraph_open':
      return inside(Math.max(lastLine, breakIn(source)));
    default:
      return inside(lastLine);
  }
}

/** After the last sentence, else before the last word. What follows is a letter, so it cannot open another block. */
function breakIn(paragraph: string): number {
  for (const gap of [/(?:[.!?] +|[。！？])(?=\p{L})/gu, / (?=\p{L})/gu]) {
    const found = Array.from(paragraph.matchAll(gap)).at(-1);
    if (found) return found.index + found[0].length;
  }
  return 0;
}
