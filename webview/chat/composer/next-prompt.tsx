import type { VNode } from 'preact';
import { formatCost, formatTokens } from '../../../src/base/format.ts';
import type { ShownPreview } from '../../../src/hosts/vscode/protocol/chat.ts';
import { Icon, IconButton } from '../../ui/icon.tsx';
import { Note } from '../controls/note.tsx';
import { Sentence } from '../controls/sentence.tsx';
import { host } from '../host.ts';
import { LedgerView } from '../ledger/ledger.tsx';
import { MeterBar, MeterLegend } from '../ledger/meter.tsx';
import { totalLabel } from '../ledger/wording.ts';

interface MeterButtonProps {
  readonly preview: ShownPreview | undefined;
  readonly open: boolean;
  readonly onToggle: () => void;
}

export function MeterButton({ preview, open, onToggle }: MeterButtonProps): VNode {
  const { meter, forecast, cost } = preview ?? {};
  const figures = meter && [
    totalLabel(meter),
    ...(forecast?.tokens ? [`${Math.round((100 * forecast.tokens) / meter.total)}% cached`] : []),
    ...(cost === undefined ? [] : [`~${formatCost(cost)}`]),
  ];
  return (
    <button
      type="button"
      class="meter"
      aria-expanded={open}
      title="Open the ledger of the next prompt"
      disabled={!preview}
      onClick={onToggle}
    >
      <span class="visually-hidden">Next prompt: </span>
      <MeterBar meter={meter} />
      <span class="meter-figures">{figures?.join(' · ') ?? '…'}</span>
      <Icon name={open ? 'chevron-down' : 'chevron-up'} />
    </button>
  );
}

/** The ledger of the prompt that Enter would send. */
export function NextPrompt({
  preview,
  onClose,
}: {
  readonly preview: ShownPreview;
  readonly onClose: () => void;
}): VNode {
  const { meter, forecast, cost, notices, ledger } = preview;
  return (
    <section class="next-prompt" aria-label="Ledger of the next prompt">
      <div class="next-prompt-title">
        <h2>Next prompt</h2>
        <button type="button" class="link" onClick={() => host.post({ type: 'action', action: 'previewPrompt' })}>
          Preview Prompt
        </button>
        <IconButton icon="close" label="Close Ledger" onClick={onClose} />
      </div>
      <div class="account">
        <MeterLegend meter={meter} />
        <dl class="facts">
          <div>
            <dt>Cache read, forecast</dt>
            <dd>{forecast ? formatTokens(forecast.tokens) : 'unknown'}</dd>
          </div>
          <div>
            <dt>Input cost, estimated</dt>
            <dd>{cost === undefined ? 'unknown' : formatCost(cost)}</dd>
          </div>
        </dl>
        {forecast?.cause && (
          <p class="muted">
            <Sentence text={forecast.cause} />
          </p>
        )}
        {notices.map((notice) => (
          <Note key={notice} icon="info">
            <Sentence text={notice} />
          </Note>
        ))}
        <LedgerView rows={ledger} />
      </div>
    </section>
  );
}
