import { formatTokens } from '../../base/format.ts';
import type { LineRange } from '../../documents/document.ts';
import { mergeRanges } from '../../documents/ranges.ts';
import type { Allowances } from '../budget/allowances.ts';
import { type Choice, type Placed, place, tokensOf } from '../budget/block.ts';
import { fitSource, sizeOf } from '../budget/fit.ts';
import { fairShare } from '../budget/shares.ts';
import type { CountTokens, Instruments, Named, Omission, PromptInput } from '../input.ts';
import { hasLines, type Source, sliceLines } from '../source.ts';
import { bestPassages } from './attachments.ts';
import { fullSource } from './shape.ts';

/** A name is a weaker wish than an attachment, and is paid in full. This holds a source file of 2,000 lines. */
const MAX_WHOLE_TOKENS = 24_000;
/** In less than this, a place would come without enough around it to be understood. */
const MIN_SHARE = 200;

/** Places what the question names, in its order, less the lines that the prompt holds already. */
export function chooseNamed(
  input: Pick<PromptInput, 'named' | 'query' | 'passageTokens'>,
  { held, budget }: { readonly held: readonly Placed[]; readonly budget: number },
  allowances: Allowances,
  instruments: Instruments,
): Choice {
  const { count } = instruments;
  const placed: Placed[] = [];
  const omitted: Omission[] = [];
  const newIn = (source: Source): Source[] => without(source, [...held, ...placed]);
  const costOf = (sources: readonly Source[]): number =>
    sources.reduce((sum, source) => sum + sizeOf(source, budget, count), 0);
  const needs = input.named.map((named) => Math.min(MAX_WHOLE_TOKENS, costOf(newIn(sourceOf(named)))));

  for (const [index, named] of input.named.entries()) {
    const { reason, contextId } = named;
    const source = sourceOf(named);
    const wanted = newIn(source);
    const left = budget - tokensOf(placed);
    const share = Math.min(left, MAX_WHOLE_TOKENS, Math.max(MIN_SHARE, fairShare(left, needs.slice(index))));
    const room = Math.min(share, allowances.tokensLeft(contextId, source.file));
    const tokens = costOf(wanted);
    const denial = room < share ? allowances.denial(contextId, source.file, tokens) : undefined;
    const why = denial?.reason ?? `Its ${formatTokens(tokens)} tokens are more than there is room for.`;

    let blocks: Placed[];
    if (tokens <= room) blocks = wanted.map((piece) => place(piece, named.cause ?? 'named', reason, count));
    else if ('document' in named) {
      const isNew = ({ source: passage }: Placed): boolean => newIn(passage)[0] === passage;
      blocks = bestPassages(
        named.document,
        input.query,
        Math.min(room, input.passageTokens),
        `${reason} ${why}`,
        instruments,
      ).filter(isNew);
    } else {
      const { pieces, hasFocus } = narrowed(named.source, named.focus, room, newIn, count);
      blocks = pieces.map((piece) =>
        hasFocus ? place(piece, 'named', reason, count) : place(piece, 'prompt-cap', `${reason} ${why}`, count),
      );
    }
    for (const block of blocks) allowances.charge(contextId, block);
    placed.push(...blocks);
    if (blocks.length === 0 && wanted.length > 0) {
      const { file, path } = source;
      const cause = denial?.cause ?? 'prompt-cap';
      omitted.push({ file, path, cause, reason: `${reason} ${why}`, wanted: true });
    }
  }
  return { placed, omitted };
}

function sourceOf(named: Named): Source {
  return 'document' in named ? fullSource(named.document) : named.source;
}

/** Gives up the lines around the focus first, and then its end. */
function narrowed(
  source: Source,
  focus: LineRange,
  budget: number,
  newIn: (source: Source) => Source[],
  count: CountTokens,
): { pieces: Source[]; hasFocus: boolean } {
  const around = (lines: number): Source[] =>
    newIn(sliceLines(source, { startLine: focus.startLine - lines, endLine: focus.endLine + lines }) ?? source);
  const most = Math.max(focus.startLine - source.startLine, source.endLine - focus.endLine);
  for (let lines = most; lines > 0; ) {
    lines = Math.floor(lines / 2);
    const pieces = around(lines);
    if (pieces.reduce((sum, piece) => sum + sizeOf(piece, budget, count), 0) <= budget)
      return { pieces, hasFocus: true };
  }
  const pieces = around(0)
    .slice(0, 1)
    .flatMap((piece) => fitSource(piece, budget, count) ?? []);
  return { pieces, hasFocus: false };
}

/** The runs of a source's lines that none of the blocks holds. A whole file stays whole, unless all of it is held. */
function without(source: Source, blocks: readonly Placed[]): Source[] {
  const held = blocks
    .map((block) => block.source)
    .filter(({ file, revision, partial }) => file === source.file && !revision && !partial)
    .filter(hasLines);
  const gaps: LineRange[] = [];
  let startLine = source.startLine;
  for (const range of mergeRanges(held)) {
    gaps.push({ startLine, endLine: range.startLine - 1 });
    startLine = Math.max(startLine, range.endLine + 1);
  }
  gaps.push({ startLine, endLine: source.endLine });
  const pieces = gaps.flatMap((gap) => sliceLines(source, gap) ?? []);
  return pieces.length > 0 && (source.form === 'whole' || !hasLines(source)) ? [source] : pieces;
}
