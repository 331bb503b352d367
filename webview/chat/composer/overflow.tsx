import type { VNode } from 'preact';
import { formatTokens } from '../../../src/base/format.ts';
import type { Chip, ShownPreview } from '../../../src/hosts/vscode/protocol/chat.ts';
import type { PinOverflow } from '../../../src/prompt/ledger/ledger.ts';
import { Button } from '../../ui/toolkit.tsx';
import { ActionButton } from '../controls/action-button.tsx';
import { Note } from '../controls/note.tsx';
import { host } from '../host.ts';
import { capSentence } from '../ledger/wording.ts';
import { capForPins } from './raised-cap.ts';

const CHOICES = [
  { choice: 'excerpt', label: 'Excerpt', title: 'Send the passages of it that best match each question' },
  { choice: 'summary', label: 'Summarise', title: 'Send a summary by the helper model, or without one an outline' },
  { choice: 'unpin', label: 'Unpin', title: 'Stop sending it on every turn' },
] as const;

interface OverflowProps {
  readonly overflow: PinOverflow;
  readonly preview: ShownPreview;
  /** What the user chose before. */
  readonly chosen: Chip['overflow'];
  readonly onChosen: () => void;
}

/** Asks what to do with a pin that cannot be sent whole. The host sends no question until it is first answered. */
export function OverflowChoice({ overflow, preview, chosen, onChosen }: OverflowProps): VNode {
  const { file, path, tokens } = overflow;
  const { meter } = preview;
  const raised = capForPins(preview);
  const buttons = (
    <>
      {CHOICES.map(({ choice, label, title }) => (
        <Button
          key={choice}
          secondary={choice !== (chosen ?? 'excerpt')}
          title={title}
          onClick={() => {
            host.post({ type: 'settleOverflow', file, choice });
            onChosen();
          }}
        >
          {label}
        </Button>
      ))}
      {raised ? (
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
      {chosen && ` You chose ${chosen === 'excerpt' ? 'an excerpt' : 'a summary'}.`}
    </Note>
  );
}
