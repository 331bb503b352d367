import type { VNode } from 'preact';
import { formatTokens } from '../../../src/base/format.ts';
import type { Meter, PinOverflow } from '../../../src/prompt/ledger/ledger.ts';
import { Button } from '../../ui/toolkit.tsx';
import { ActionButton } from '../action-button.tsx';
import { host } from '../host.ts';
import { capSentence } from '../ledger/wording.ts';
import { Note } from '../note.tsx';

const CHOICES = [
  { choice: 'excerpt', label: 'Excerpt', title: 'Send the passages of it that best match each question' },
  { choice: 'summary', label: 'Summarise', title: 'Send a summary by the helper model, or without one an outline' },
  { choice: 'unpin', label: 'Unpin', title: 'Stop sending it on every turn' },
] as const;

/** A raised cap is a round number. */
const CAP_STEP = 1000;

/** Asks what to do with a pin that cannot be sent whole. The host sends no question until it is answered. */
export function OverflowChoice({ overflow, meter }: { readonly overflow: PinOverflow; readonly meter: Meter }): VNode {
  const { file, path, range, tokens } = overflow;
  // What fits now still fits, with the whole pin beside it.
  const wanted = Math.ceil((meter.cap + tokens) / CAP_STEP) * CAP_STEP;
  const room = (meter.contextWindow ?? Infinity) - meter.replyReserve;
  const raised = Math.min(wanted, room);
  const buttons = (
    <>
      {CHOICES.map(({ choice, label, title }) => (
        <Button
          key={choice}
          secondary={choice !== 'excerpt'}
          title={title}
          onClick={() => host.post({ type: 'settleOverflow', file, range, choice })}
        >
          {label}
        </Button>
      ))}
      {meter.cappedBy === 'setting' && raised > Math.max(tokens, meter.cap) ? (
        <Button secondary onClick={() => host.post({ type: 'raiseCap', tokens: raised })}>
          Raise Cap to {formatTokens(raised)}
        </Button>
      ) : (
        <ActionButton action="chooseModel" secondary />
      )}
    </>
  );
  return (
    <Note icon="warning" tone="warning" buttons={buttons}>
      The pin <strong>{path}</strong> needs {formatTokens(tokens)} tokens and does not fit. {capSentence(meter)}
    </Note>
  );
}
