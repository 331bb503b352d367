import type { CountTokens } from '../input.ts';
import { cutList, listSource } from '../line-list.ts';
import { renderSource } from '../markup.ts';
import { hasLines, holdsText, type Source } from '../source.ts';

/** More than ordinary text has, so the first try is too long and each later one only has to shrink. */
const CHARACTERS_PER_TOKEN = 6;
/** Aiming a little under the budget ends the search in two or three tries. */
const UNDERSHOOT = 0.97;
/** A shorter piece of a line says nothing. */
const MIN_CHARACTERS = 24;

/** The longest piece that `cut` makes, given a length, whose `cost` is within the budget. */
function longestWithin<T>(
  budget: number,
  length: number,
  cut: (length: number) => T,
  cost: (piece: T) => number,
): T | undefined {
  let tried = Math.min(length, budget * CHARACTERS_PER_TOKEN);
  while (tried >= Math.min(length, MIN_CHARACTERS) && budget > 0) {
    const piece = cut(tried);
    const tokens = cost(piece);
    if (tokens <= budget) return piece;
    tried = Math.min(tried - 1, Math.floor((tried * budget * UNDERSHOOT) / tokens));
  }
  return undefined;
}

/** Up to `length` characters from one end: whole lines where one fits, and never half of a surrogate pair. */
function cutText(text: string, length: number, keep: 'start' | 'end'): { text: string; inLine: boolean } {
  if (length >= text.length) return { text, inLine: false };
  if (keep === 'start') {
    const lineEnd = text.lastIndexOf('\n', length);
    if (lineEnd > 0) return { text: text.slice(0, lineEnd), inLine: false };
    return { text: text.slice(0, length).replace(/[\ud800-\udbff]$/, ''), inLine: true };
  }
  const lineEnd = text.indexOf('\n', text.length - length - 1);
  if (lineEnd >= 0) return { text: text.slice(lineEnd + 1), inLine: false };
  return { text: text.slice(-length).replace(/^[\udc00-\udfff]/, ''), inLine: true };
}

function cutSource(source: Source, length: number, keep: 'start' | 'end'): Source {
  if (length >= source.text.length) return source;
  if (source.list) return listSource(cutList(source.list, length), source.file);
  const { text, inLine } = cutText(source.text, length, keep);
  if (!holdsText(source)) return { ...source, text: `${text}\n(cut here)` };
  const cut: Source = { ...source, form: 'excerpt', text, partial: source.partial || inLine };
  if (!hasLines(source)) return { ...cut, partial: true };
  const span = text.split('\n').length - 1;
  return keep === 'start' ? { ...cut, endLine: source.startLine + span } : { ...cut, startLine: source.endLine - span };
}

/** As much of one end of a source as the budget holds, markup included. */
export function fitSource(
  source: Source,
  budget: number,
  count: CountTokens,
  keep: 'start' | 'end' = 'start',
): Source | undefined {
  const cost = (piece: Source): number => count(renderSource(piece));
  if (mightFit(source.text, budget) && cost(source) <= budget) return source;
  const piece = longestWithin(budget, source.text.length, (length) => cutSource(source, length, keep), cost);
  return piece?.list?.rows.length === 0 ? undefined : piece;
}

/** As much of the start of a text as the budget holds once rendered, with a mark where it was cut. */
export function fitText(
  text: string,
  budget: number,
  count: CountTokens,
  render: (text: string) => string,
): string | undefined {
  const cut = (length: number): string =>
    render(length >= text.length ? text : `${cutText(text, length, 'start').text}\n(cut here for lack of room)`);
  return longestWithin(budget, text.length, cut, count);
}

/** Even deeply indented text has fewer characters a token than this. */
const MAX_CHARACTERS_PER_TOKEN = 24;

/** Rules out text that is far too long, without the seconds that counting it would take. */
function mightFit(text: string, budget: number): boolean {
  return text.length <= budget * MAX_CHARACTERS_PER_TOKEN;
}

const SAMPLE_CHARACTERS = 50_000;

/** Exact for a source that might fit `cap`; beyond that, scaled up from a sample. */
export function sizeOf(source: Source, cap: number, count: CountTokens): number {
  if (mightFit(source.text, cap)) return count(renderSource(source));
  const sample = cutSource(source, SAMPLE_CHARACTERS, 'start');
  return Math.max(cap + 1, Math.round((count(renderSource(sample)) * source.text.length) / sample.text.length));
}
