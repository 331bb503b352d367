import { type Placed, place } from '../budget/block.ts';
import { fitSource } from '../budget/fit.ts';
import type { ContextInput, CountTokens } from '../input.ts';
import { fileOfList, listSource } from '../line-list.ts';

/** For all contexts together. More would list what a reader does not need to find their way. */
const MAX_TOKENS = 2000;
const ROOM_SHARE = 0.15;

const LEAD = 'A selection of the main files and definitions, the most used first. Read a file before citing it.';
const REASON = 'A broad question was asked, so the main definitions are sent.';

/** The maps of the searched contexts, each cut to its share from its least important end. */
export function chooseMaps(
  searched: readonly ContextInput[],
  budget: { readonly room: number; readonly limit: number },
  count: CountTokens,
): Placed[] {
  const mapped = searched.filter(({ map }) => map?.length);
  const share = Math.floor(Math.min(MAX_TOKENS, budget.room * ROOM_SHARE, budget.limit) / mapped.length);
  return mapped.flatMap(({ id, name, map = [] }) => {
    const rows = map.map((text) => ({ text }));
    const list = { title: `Map of ${name}`, lead: LEAD, rows, total: rows.length, noun: 'main file' };
    const source = fitSource(listSource(list, fileOfList(`map:${id}`)), share, count);
    return source?.list?.rows.length ? [place(source, 'map', REASON, count)] : [];
  });
}
