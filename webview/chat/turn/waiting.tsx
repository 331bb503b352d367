import type { VNode } from 'preact';
import type { Waiting } from '../../../src/hosts/vscode/protocol/chat.ts';
import { Note } from '../controls/note.tsx';
import { actions } from '../page.ts';
import { Progress } from './progress.tsx';

const LEADS: Readonly<Record<Waiting['kind'], string>> = { ask: '', continue: '', retry: 'Retry: ', edit: 'Edit: ' };

/** A question that is not a turn yet. Until it is on its way, the user can take it back. */
export function WaitingView({ waiting, isBehindAnswer }: { waiting: Waiting; isBehindAnswer: boolean }): VNode {
  const { id, kind, state, text } = waiting;
  const takeBack = (
    <button type="button" class="link" onClick={() => actions.takeBack(id)}>
      Take Back
    </button>
  );
  return (
    <div class="turn waiting">
      <div class="question-text">
        {LEADS[kind]}
        {text}
      </div>
      {state === 'held' ? (
        <Note icon="debug-pause">
          Not sent.{' '}
          <button type="button" class="link" onClick={() => actions.release(id)}>
            Send Now
          </button>
          {' · '}
          {takeBack}
        </Note>
      ) : (
        <Progress>
          {state === 'waiting' && isBehindAnswer ? (
            <div>Waiting for the answer above. {takeBack}</div>
          ) : (
            'Gathering sources…'
          )}
        </Progress>
      )}
    </div>
  );
}
