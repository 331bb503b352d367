import type { LineRange } from '../../../../documents/document.ts';
import { overlaps } from '../../../../documents/ranges.ts';
import type { LedgerRow } from '../../../../prompt/ledger/ledger.ts';
import type { Scope } from '../../../../workspace/contexts/scope.ts';
import { lossOf } from '../../../../workspace/pins/follow-pins.ts';
import type { Chip, Verdict, Verdicts } from '../../protocol/chat.ts';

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

/** By chip: what the prompt for a question holds of it. A chip that the ledger cannot speak for has no verdict. */
export function verdictsOn(chips: readonly Chip[], ledger: readonly LedgerRow[], scope: Scope): Verdicts {
  function judge(chip: Chip): Verdict | undefined {
    const { kind, file } = chip;
    if (!file || kind === 'excluded') return undefined;
    if (chip.lost && chip.range) return { sent: 'none', reason: lossOf([chip.range]) };
    const isOfEditor = kind === 'active' || kind === 'selection' || kind === 'problems';
    const verdict = verdictOn({ ...chip, file }, ledger);
    // The editor's state is used only for a file that may be read whole, whatever a pin sends of it.
    if (isOfEditor && !scope.allows(file) && (kind !== 'selection' || verdict.sent === 'none')) {
      const why = scope.excluded.includes(file)
        ? 'You took it out of this conversation.'
        : 'It is in no active context.';
      return { sent: 'none', reason: why };
    }
    return kind === 'active' ? undefined : verdict;
  }

  return Object.fromEntries(chips.map((chip) => [chip.id, judge(chip)]));
}
