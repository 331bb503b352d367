import type { Turn } from '../../chat/turn.ts';
import type { Context } from '../../contexts/context.ts';
import type { LedgerRow } from '../../prompt/ledger.ts';
import type { ShownTurn } from '../../protocol/chat.ts';
import { attachmentChip } from './chips.ts';

/** As many as fit on a line or two above an answer. */
const SHOWN_SOURCES = 3;

export function shownTurnOf(turn: Turn, contexts: readonly Context[], thumb: ShownTurn['thumb']): ShownTurn {
  // A file that was sent for this question says more than one that was sent because its whole context fits.
  const isIncidental = ({ cause }: LedgerRow): number =>
    Number(cause === 'fits' || cause === 'newest' || cause === 'cited');
  return {
    ...turn,
    attachments: turn.attachments.map((attachment) => attachmentChip(attachment, contexts)),
    sources: turn.sources.toSorted((a, b) => isIncidental(a) - isIncidental(b)).slice(0, SHOWN_SOURCES),
    sourceCount: turn.sources.length,
    thumb,
  };
}
