import {
  type Block,
  blockOf,
  type Choice,
  compareText,
  inReadingOrder,
  type Placed,
  place,
  tokensOf,
} from '../budget/block.ts';
import type { ContextInput, CountTokens, Omission } from '../input.ts';
import { renderListing } from '../markup.ts';
import { covers, wholeSource } from '../source.ts';
import { chooseMaps } from './map.ts';

/** Of what the pins leave. The rest is for history, passages and tools. */
const WHOLE_SHARE = 0.75;
const LISTING_SHARE = 0.1;

/** `omitted` has every known document of a searched context, and stands for those of which nothing else is sent. */
export interface ContextChoice extends Choice {
  /** One for each searched context that has room for it. */
  readonly listings: readonly (Block & { readonly name: string })[];
  /** The contexts that are not sent whole, in a fixed order. */
  readonly searched: readonly ContextInput[];
}

/** Sends whole the contexts that fit their caps, smallest first so that a large one cannot starve the others. */
export function chooseContexts(
  contexts: readonly ContextInput[],
  pinned: readonly Placed[],
  budget: { readonly room: number; readonly limit: number },
  count: CountTokens,
): ContextChoice {
  const sized = contexts
    .map((context) => {
      const blocks = wholeBlocks(context, pinned, count);
      return { context, blocks, tokens: tokensOf(blocks ?? []) };
    })
    .sort((a, b) => a.tokens - b.tokens || compareText(a.context.id, b.context.id));

  const wholeBudget = Math.min(budget.limit, budget.room * WHOLE_SHARE);
  const placed = new Map<string, Placed>();
  const searched: ContextInput[] = [];
  let used = 0;
  for (const { context, blocks, tokens } of sized) {
    const added = blocks?.filter(({ source }) => !placed.has(source.file));
    if (!added || tokens > context.tokenCap || used + tokensOf(added) > wholeBudget) {
      searched.push(context);
      continue;
    }
    for (const block of added) placed.set(block.source.file, block);
    used += tokensOf(added);
  }
  searched.sort((a, b) => compareText(a.id, b.id));

  const share = Math.min(budget.limit - used, budget.room * LISTING_SHARE) / searched.length;
  const listings = searched
    .filter(({ outline }) => outline !== '')
    .map(({ name, outline }) => ({ name, ...blockOf(renderListing(name, outline), count) }))
    .filter(({ tokens }) => tokens <= share);
  const maps = chooseMaps(searched, { room: budget.room, limit: budget.limit - used - tokensOf(listings) }, count);
  return {
    placed: [...inReadingOrder([...placed.values()]), ...maps],
    omitted: searched.flatMap(unmatched),
    listings,
    searched,
  };
}

function unmatched({ name, documents = [] }: ContextInput): Omission[] {
  const reason = `The context "${name}" is too large to send whole, and this file is not among the best matches.`;
  return documents
    .map(({ file, path }): Omission => ({ file, path, cause: 'context-cap', reason }))
    .sort((a, b) => compareText(a.path, b.path));
}

function wholeBlocks(context: ContextInput, pinned: readonly Placed[], count: CountTokens): Placed[] | undefined {
  const { documents, documentCap = Number.POSITIVE_INFINITY, name } = context;
  if (!documents || documents.length > documentCap) return undefined;
  return documents
    .map(wholeSource)
    .filter((whole) => !pinned.some(({ source }) => covers(source, whole)))
    .map((whole) => place(whole, 'fits', `The context "${name}" fits its cap, so it is sent whole.`, count));
}
