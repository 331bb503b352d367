import type { Turn } from '../../../../chat/turn.ts';
import type { LedgerCause, LedgerRow } from '../../../../prompt/ledger/ledger.ts';
import type { Context } from '../../../../workspace/contexts/context.ts';
import type { ShownTurn } from '../../protocol/chat.ts';
import { attachmentChip } from '../composer/chips.ts';

/** As many as fit on a line or two above an answer. */
const SHOWN_SOURCES = 3;

const INCIDENTAL: readonly LedgerCause[] = ['fits', 'newest', 'cited'];

export function shownTurnOf(turn: Turn, contexts: readonly Context[], thumb: ShownTurn['thumb']): ShownTurn {
  const cited = new Set(turn.citations.map(({ target }) => target?.file));
  // A file that was chosen for this question says more than one that went along with the rest of its context.
  const weightOf = ({ file, cause }: LedgerRow): number =>
    Number(cited.has(file)) + (INCIDENTAL.includes(cause) ? 0 : 2);
  return {
    ...turn,
    attachments: turn.attachments.map((attachment) => attachmentChip(attachment, contexts)),
    sources: turn.sources.toSorted((a, b) => weightOf(b) - weightOf(a) || b.tokens - a.tokens).slice(0, SHOWN_SOURCES),
    sourceCount: turn.sources.length,
    thumb,
  };
}
