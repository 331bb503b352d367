import type { VNode } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { ShownTurn } from '../../../src/hosts/vscode/protocol/chat.ts';
import { IconButton } from '../../ui/icon.tsx';
import { Button } from '../../ui/toolkit.tsx';
import { ChipView } from '../chip.tsx';
import { isForInputMethod, isSendKey } from '../keys.ts';

interface QuestionProps {
  readonly turn: ShownTurn;
  readonly onAskAgain: ((text: string) => void) | undefined;
}

export function QuestionView({ turn, onAskAgain }: QuestionProps): VNode {
  const [editing, setEditing] = useState(false);
  if (editing && onAskAgain)
    return <QuestionEditor question={turn.question} onAsk={onAskAgain} onCancel={() => setEditing(false)} />;
  return (
    <>
      <div class="question">
        {onAskAgain && <IconButton icon="edit" label="Edit Question" onClick={() => setEditing(true)} />}
        <h2 class="question-text">{turn.question}</h2>
      </div>
      {turn.attachments.length > 0 && (
        <ul class="chips attached" aria-label="Added to this question">
          {turn.attachments.map((chip) => (
            <ChipView key={chip.id} chip={chip} />
          ))}
        </ul>
      )}
    </>
  );
}

interface EditorProps {
  readonly question: string;
  readonly onAsk: (text: string) => void;
  readonly onCancel: () => void;
}

function QuestionEditor({ question, onAsk, onCancel }: EditorProps): VNode {
  const [text, setText] = useState(question);
  const box = useRef<HTMLTextAreaElement>(null);
  useLayoutEffect(() => box.current?.focus(), []);

  function cancel(): void {
    box.current?.closest('article')?.focus();
    onCancel();
  }

  function onKeyDown(event: KeyboardEvent): void {
    if (event.key === 'Escape' && !isForInputMethod(event)) cancel();
    else if (isSendKey(event)) {
      event.preventDefault();
      onAsk(text);
    }
  }

  return (
    <div class="input-box">
      <textarea
        ref={box}
        aria-label="Question"
        value={text}
        onInput={({ currentTarget }) => setText(currentTarget.value)}
        onKeyDown={onKeyDown}
      />
      <div class="buttons trailing">
        <Button secondary onClick={cancel}>
          Cancel
        </Button>
        <Button disabled={!text.trim()} onClick={() => onAsk(text)}>
          Ask Again
        </Button>
      </div>
    </div>
  );
}
