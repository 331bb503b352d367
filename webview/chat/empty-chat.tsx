import type { VNode } from 'preact';
import type { Composer } from '../../src/hosts/vscode/protocol/chat.ts';
import { Icon } from '../ui/icon.tsx';
import { ActionButton, REMEDY_FOR_LACK } from './controls/action-button.tsx';

const LACKS = {
  trust: 'In Restricted Mode nothing is sent to a model. A question gets the best passages from a local search.',
  model: 'No model is connected, so a question gets the best passages from a local search.',
  choice: 'No model is chosen, so a question gets the best passages from a local search.',
} as const;

interface EmptyChatProps {
  /** Absent until the host has answered, when it is too early to say that the chat is empty. */
  readonly composer: Composer | undefined;
  readonly onAsk: (text: string) => void;
}

export function EmptyChat({ composer, onAsk }: EmptyChatProps): VNode {
  if (!composer) return <div class="empty" />;
  const { hasFolder, suggestions, lack } = composer;
  return (
    <div class="empty">
      <div class="welcome">
        <Icon name={hasFolder ? 'comment-discussion' : 'folder-opened'} />
        <h2>{hasFolder ? 'Ask about your files' : 'No folder is open'}</h2>
        <p class="muted">
          {hasFolder
            ? 'Answers cite their sources, and show what was sent, why, and what it cost.'
            : 'Groundwork answers from the files of an open folder.'}
        </p>
        {!hasFolder && <ActionButton action="openFolder" />}
        {hasFolder && (
          <div class="suggestions">
            {suggestions.map((text) => (
              <button key={text} type="button" class="suggestion" onClick={() => onAsk(text)}>
                {text}
              </button>
            ))}
          </div>
        )}
        {hasFolder && lack && (
          <>
            <p class="muted">{LACKS[lack]}</p>
            <ActionButton action={REMEDY_FOR_LACK[lack]} />
          </>
        )}
      </div>
    </div>
  );
}
