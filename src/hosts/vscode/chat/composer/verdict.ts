import type { LineRange } from '../../../../documents/document.ts';
import { overlaps } from '../../../../documents/ranges.ts';
import type { LedgerRow } from '../../../../prompt/ledger/ledger.ts';
import type { Verdict } from '../../protocol/chat.ts';

/** What a prompt holds of a file, or of some of its lines, going by its ledger. */
export function verdictOn({ file, range }: { file: string; range?: LineRange }, ledger: readonly LedgerRow[]): Verdict {
  const row = ledger.find((each) => each.file === file);
  if (!row) return { sent: 'none', reason: 'The prompt holds nothing of it.' };
  const { outcome, ranges, reason } = row;
  if (outcome === 'whole' || outcome === 'omitted') return { sent: outcome === 'whole' ? 'whole' : 'none', reason };
  if (!range || outcome === 'summary') return { sent: 'part', reason };
  const holdsAll = ({ startLine, endLine }: LineRange): boolean =>
    startLine <= range.startLine && range.endLine <= endLine;
  // A line can be cut too, and a cap that did so is the row's cause.
  if (ranges.some(holdsAll) && row.cause !== 'prompt-cap') return { sent: 'whole', reason };
  if (ranges.some((sent) => overlaps(sent, range))) return { sent: 'part', reason };
  return { sent: 'none', reason: `The prompt holds only other lines of this file. ${reason}` };
}
