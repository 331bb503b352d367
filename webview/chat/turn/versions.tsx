import type { VNode } from 'preact';
import type { ShownTurn } from '../../../src/hosts/vscode/protocol/chat.ts';
import { Icon } from '../../ui/icon.tsx';
import { Note } from '../controls/note.tsx';
import { actions } from '../page.ts';

/** ‹ 2/3 ›. It stands above the answer, so that it stays under the pointer while answers of any length go by. */
export function VersionStepper({ turn }: { readonly turn: ShownTurn }): VNode | null {
  const { versions, traceId } = turn;
  if (versions.length < 2) return null;
  const index = versions.indexOf(traceId);
  // A disabled button would drop the focus when the last step is taken.
  const step = (icon: string, label: string, to: string | undefined): VNode => (
    <button
      type="button"
      class="icon-button"
      aria-label={label}
      title={label}
      aria-disabled={!to}
      onClick={() => to && actions.showVersion(turn, to)}
    >
      <Icon name={icon} />
    </button>
  );
  return (
    <div class="versions">
      {step('chevron-left', 'Previous Version', versions[index - 1])}
      <span aria-live="polite">
        <span class="visually-hidden">Version </span>
        {index + 1}/{versions.length}
      </span>
      {step('chevron-right', 'Next Version', versions[index + 1])}
    </div>
  );
}

/** Says so where the transcript, as it is shown, is not what the model saw or will see. */
export function VersionNote({ turn, nextAskedAt }: { turn: ShownTurn; nextAskedAt?: number }): VNode | null {
  const { traceId, inHistory, versions, status, startedAt } = turn;
  if (status === 'pending') return null;
  if (inHistory !== traceId) {
    return (
      <Note icon="history">
        Later questions are sent with the answer of{' '}
        <button type="button" class="link" onClick={() => actions.showVersion(turn, inHistory)}>
          version {versions.indexOf(inHistory) + 1}
        </button>
        , which got further.
      </Note>
    );
  }
  const isNewer = nextAskedAt !== undefined && startedAt > nextAskedAt;
  return isNewer ? <Note icon="history">The next turn was answered before this version.</Note> : null;
}
