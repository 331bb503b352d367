import { formatCount } from '../../base/format.ts';
import { describeRanges } from '../../documents/ranges.ts';
import { type Block, blockOf, compareText, type Placed } from '../budget/block.ts';
import { fitText } from '../budget/fit.ts';
import type { CountTokens, Omission } from '../input.ts';
import { extentOf } from '../line-list.ts';
import { renderNote } from '../markup.ts';
import { holdsText } from '../source.ts';

/** Kept free in every prompt, and enough for the note's first line. */
export const UNSEEN_NOTE_TOKENS = 40;

/** Tells the model what it has not been given. `undefined` when it has everything. */
export function unseenNote(
  placed: readonly Placed[],
  omitted: readonly Omission[],
  droppedHistory: boolean,
  budget: number,
  count: CountTokens,
): Block | undefined {
  const byPath = Map.groupBy(placed, ({ source }) => source.path);
  const cut = [...byPath].filter(([, blocks]) => blocks.some(({ cause }) => cause === 'prompt-cap'));
  const missing = omitted.filter(({ path }) => !byPath.has(path));
  const lines = [
    ...cut.map(([path, blocks]) => `${path}: you have only ${describeHeld(blocks)}.`),
    ...missing.filter(({ wanted }) => wanted).map(({ path }) => `${path}: asked for, but not sent.`),
    ...new Set(omitted.flatMap(({ note }) => note ?? [])),
  ].sort(compareText);
  const outranked = new Set(
    missing.filter(({ wanted, cause }) => !wanted && cause.endsWith('-cap')).map(({ path }) => path),
  );
  if (outranked.size > 0) lines.push(`${formatCount(outranked.size, 'more file')} matched, but did not fit.`);
  if (droppedHistory) lines.push('Earlier turns of this conversation did not fit.');
  if (lines.length === 0) return undefined;

  const opening = 'Some material was left out.';
  return blockOf(fitText([opening, ...lines].join('\n'), budget, count, renderNote) ?? renderNote(opening), count);
}

function describeHeld(blocks: readonly Placed[]): string {
  const list = blocks[0]?.source.list;
  if (list) return extentOf(list);
  const sources = blocks.map(({ source }) => source).filter(holdsText);
  if (sources.length === 0) return 'a summary';
  return `${sources.some(({ partial }) => partial) ? 'parts of ' : ''}${describeRanges(sources)}`;
}
