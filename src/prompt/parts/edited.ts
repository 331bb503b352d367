import type { Document } from '../../documents/document.ts';
import { type Placed, tokensOf } from '../budget/block.ts';
import type { Layout } from '../input.ts';

/** People pause between edits, so even a large document waits this long before it returns to the cached part. */
const MIN_QUIET_TURNS = 4;

export interface EditedSplit {
  readonly settled: readonly Placed[];
  readonly edited: readonly Placed[];
  readonly documents: Layout['documents'];
}

/**
 * Holds documents that are being edited in the last part, so that they break the cache once and not on each edit.
 * One goes back when sending it uncached has cost as much as the one more break that its return causes.
 */
export function splitEdited(
  placed: readonly Placed[],
  documents: readonly Document[],
  previous: Layout | undefined,
): EditedSplit {
  const byFile = Map.groupBy(placed, ({ source }) => source.file);
  const states: Record<string, Layout['documents'][string]> = {};
  for (const { file, hash, unsaved } of documents) {
    const blocks = byFile.get(file);
    if (!blocks) continue;
    const before = previous?.documents[file];
    if (before ? before.hash !== hash : unsaved) {
      states[file] = { hash, quietTurns: 0 };
    } else if (before?.quietTurns === undefined) {
      states[file] = { hash };
    } else {
      const quietTurns = before.quietTurns + 1;
      const paidOff = quietTurns >= MIN_QUIET_TURNS && quietTurns * tokensOf(blocks) >= (previous?.prefixTokens ?? 0);
      states[file] = paidOff ? { hash } : { hash, quietTurns };
    }
  }
  const isEdited = ({ source }: Placed): boolean => states[source.file]?.quietTurns !== undefined;
  return { settled: placed.filter((block) => !isEdited(block)), edited: placed.filter(isEdited), documents: states };
}
