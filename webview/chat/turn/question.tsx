import type { VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import type { ShownTurn } from '../../../src/hosts/vscode/protocol/chat.ts';
import { IconButton } from '../../ui/icon.tsx';
import { Button } from '../../ui/toolkit.tsx';
import { ChipView } from '../controls/chip.tsx';
import { isForInputMethod, isSendKey } from '../controls/keys.ts';
import { actions } from '../page.ts';
import { VersionStepper } from './versions.tsx';

interface QuestionProps {
  readonly turn: ShownTurn;
  readonly edit: string | undefined;
  readonly isLast: boolean;
}

export function QuestionView({ turn, edit, isLast }: QuestionProps): VNode {
  const { question, askedWith, verdicts, versions, status } = turn;
  return (
    <>
      {edit === undefined ? (
        <div class="question">
          {status !== 'pending' && (
            <IconButton
              icon="edit"
              label={isLast ? 'Edit Question' : 'Edit This Question'}
              onClick={() => actions.edit(turn, question)}
            />
          )}
          <h2 class="question-text">{question}</h2>
        </div>
      ) : (
        <QuestionEditor turn={turn} text={edit} />
      )}
      {(askedWith.length > 0 || versions.length > 1) && (
        <div class="asked-with">
          {askedWith.length > 0 && (
            <ul class="chips" aria-label="What the question was asked with">
              {askedWith.map((chip) => (
                <ChipView key={chip.id} chip={chip} verdict={verdicts[chip.id]} />
              ))}
            </ul>
          )}
          <VersionStepper turn={turn} />
        </div>
      )}
    </>
  );
}

function QuestionEditor({ turn, text }: { readonly turn: ShownTurn; readonly text: string }): VNode {
  const box = useRef<HTMLTextAreaElement>(null);
  // The box also opens in the other page, and after a reload, where the user is not looking at it.
  useLayoutEffect(() => {
    if (document.hasFocus()) box.current?.focus();
  }, []);

  function cancel(): void {
    box.current?.closest('article')?.focus();
    actions.edit(turn, undefined);
  }

  function onKeyDown(event: KeyboardEvent): void {
    if (event.key === 'Escape' && !isForInputMethod(event)) cancel();
    else if (isSendKey(event)) {
      event.preventDefault();
      actions.sendEdit(turn);
    }
  }

  return (
    <div class="input-box">
      <textarea
        ref={box}
        aria-label="Question"
        value={text}
        onInput={({ currentTarget }) => actions.edit(turn, currentTarget.value)}
        onKeyDown={onKeyDown}
      />
      <div class="buttons trailing">
        <Button secondary onClick={cancel}>
          Cancel
        </Button>
        <Button disabled={!text.trim()} onClick={() => actions.sendEdit(turn)}>
          Ask Again
        </Button>
      </div>
    </div>
  );
}
