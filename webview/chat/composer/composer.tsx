import type { VNode } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { formatCount } from '../../../src/base/format.ts';
import type { Composer } from '../../../src/hosts/vscode/protocol/chat.ts';
import { Icon, IconButton } from '../../ui/icon.tsx';
import { Button } from '../../ui/toolkit.tsx';
import { REMEDY_FOR_LACK } from '../action-button.tsx';
import { ChipView } from '../chip.tsx';
import { host } from '../host.ts';
import { Note } from '../note.tsx';
import { Sentence } from '../sentence.tsx';
import type { ChatState } from '../state.ts';
import { Progress } from '../turn/progress.tsx';
import { MessageBox } from './message-box.tsx';
import { MeterButton, NextPrompt } from './next-prompt.tsx';
import { OverflowChoice } from './overflow.tsx';
import './composer.css';

interface ComposerProps {
  readonly state: ChatState;
  readonly onType: (text: string) => void;
  readonly onSend: () => void;
}

export function ComposerView({ state, onType, onSend }: ComposerProps): VNode {
  const { draft, sent, composer, preview, request } = state;
  const box = useRef<HTMLTextAreaElement>(null);
  const [ledgerOpen, setLedgerOpen] = useState(false);
  const running = state.turns?.at(-1)?.status === 'pending';
  // Before the first turn nothing can be cached, which needs no saying.
  const cacheCause = state.turns?.length && !running && !ledgerOpen ? preview?.forecast?.cause : undefined;
  const focus = (): void => box.current?.focus();

  useLayoutEffect(() => {
    if (request?.type === 'focus') focus();
  }, [request]);
  // Whatever sent the question, a suggestion or a Retry button, is about to go, and would take the focus with it.
  useLayoutEffect(() => {
    if (sent === undefined) return;
    setLedgerOpen(false);
    if (document.hasFocus()) focus();
  }, [sent]);
  // The editor gives the focus to the page, as when the view is opened, without saying to what in it.
  useLayoutEffect(() => {
    window.addEventListener(
      'focus',
      () => document.activeElement === document.body && !document.body.matches(':hover') && focus(),
    );
  }, []);

  function thenFocus(act: () => void): () => void {
    return () => {
      focus();
      act();
    };
  }

  function startMention(): void {
    const before = draft.slice(0, box.current?.selectionStart);
    // Unlike setting the value, this keeps the undo history and fires the input event.
    document.execCommand('insertText', false, /\S$/.test(before) ? ' @' : '@');
  }

  return (
    <div class="composer">
      {ledgerOpen && preview && <NextPrompt preview={preview} onClose={thenFocus(() => setLedgerOpen(false))} />}
      <Warnings state={state} />
      <div class="input-box">
        {composer && composer.chips.length > 0 && (
          <ul class="chips" aria-label="What the question draws on">
            {composer.chips.map((chip) => (
              <ChipView
                key={chip.id}
                chip={chip}
                onRemove={thenFocus(() => host.post({ type: 'removeChip', id: chip.id }))}
              />
            ))}
          </ul>
        )}
        <MessageBox box={box} draft={draft} found={state.mentions} onType={onType} onSend={onSend} />
        <div class="composer-row">
          <IconButton icon="mention" label="Add a File, Folder or Context" onClick={thenFocus(startMention)} />
          {composer && <ModelButton composer={composer} />}
          <div class="buttons trailing">
            {running && (
              <Button secondary onClick={thenFocus(() => host.post({ type: 'stop' }))}>
                Stop
              </Button>
            )}
            {(!running || draft) && (
              <Button disabled={!draft.trim() || sent !== undefined} onClick={onSend}>
                Send
              </Button>
            )}
          </div>
        </div>
      </div>
      <MeterButton preview={preview} open={ledgerOpen} onToggle={() => setLedgerOpen(!ledgerOpen)} />
      {cacheCause && (
        <div class="cache-cause ellipsis" title={cacheCause}>
          <Sentence text={cacheCause} />
        </div>
      )}
    </div>
  );
}

function ModelButton({ composer: { model, lack } }: { readonly composer: Composer }): VNode {
  const action = lack ? REMEDY_FOR_LACK[lack] : 'chooseModel';
  return (
    <button
      type="button"
      class="model"
      title="Choose the model that answers"
      onClick={() => host.post({ type: 'action', action })}
    >
      <span class="ellipsis">{model ?? (lack === 'trust' ? 'Restricted Mode' : 'No model')}</span>
      <Icon name="chevron-down" />
    </button>
  );
}

/** What the user should know before they send. */
function Warnings({ state: { refusal, preview, previewProblem, composer } }: { readonly state: ChatState }): VNode {
  const overflow = preview?.overflows.find(({ decided }) => !decided);
  const indexing = composer?.indexing;
  return (
    <>
      {overflow && preview && <OverflowChoice overflow={overflow} meter={preview.meter} />}
      {refusal ? (
        <Note icon="error" tone="error">
          {refusal}
        </Note>
      ) : (
        previewProblem && (
          <Note icon="warning" tone="warning">
            {previewProblem}
          </Note>
        )
      )}
      {indexing && indexing.total > 0 && (
        <Progress>
          Indexing: {indexing.indexed.toLocaleString('en-US')} of {formatCount(indexing.total, 'file')} can be searched.
        </Progress>
      )}
    </>
  );
}
