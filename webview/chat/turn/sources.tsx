import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Chip, ShownTurn } from '../../../src/hosts/vscode/protocol/chat.ts';
import { type LedgerRow, placeOfRow } from '../../../src/prompt/ledger/ledger.ts';
import { isList } from '../../../src/prompt/line-list.ts';
import { ChipView } from '../controls/chip.tsx';
import { host } from '../host.ts';

interface SourcesProps {
  readonly turn: ShownTurn;
  readonly ledger: readonly LedgerRow[] | undefined;
}

/** What was sent, shown before the answer starts: the first few sources, and on request the rest. */
export function Sources({ turn: { traceId, sources, sourceCount }, ledger }: SourcesProps): VNode | null {
  const [open, setOpen] = useState(false);
  if (sourceCount === 0) return null;
  const isOther = ({ file, outcome }: LedgerRow): boolean =>
    outcome !== 'omitted' && !sources.some((source) => source.file === file);

  function toggle(): void {
    if (!open) host.post({ type: 'getLedger', traceId });
    setOpen(!open);
  }

  return (
    <ul class="chips sources" aria-label="Sources">
      {[...sources, ...((open && ledger?.filter(isOther)) || [])].map((row) => (
        <ChipView key={row.file} chip={chipOf(row)} />
      ))}
      {sourceCount > sources.length && (
        <li>
          <button type="button" class="chip-label link" aria-expanded={open} onClick={toggle}>
            {open ? 'Fewer' : `+${sourceCount - sources.length} more`}
          </button>
        </li>
      )}
    </ul>
  );
}

function chipOf(row: LedgerRow): Chip {
  const { file, path, reason, cause } = row;
  if (isList(file)) return { id: file, kind: 'list', label: path, description: reason };
  const label = path.slice(path.lastIndexOf('/') + 1);
  return {
    id: file,
    kind: cause === 'pinned' ? 'pin' : 'file',
    label,
    description: reason,
    file,
    range: placeOfRow(row),
  };
}
