import type { VNode } from 'preact';
import { useLayoutEffect, useReducer } from 'preact/hooks';
import type { ShownTurn } from '../../src/hosts/vscode/protocol/chat.ts';
import { ComposerView } from './composer/composer.tsx';
import { CurrentComposer } from './current-composer.ts';
import { EmptyChat } from './empty-chat.tsx';
import { host } from './host.ts';
import { type ChatState, reduce } from './state.ts';
import { Transcript } from './transcript.tsx';
import { HOVER_LAYER_ID } from './turn/citation.tsx';
import './app.css';

const ANNOUNCEMENTS: Readonly<Record<ShownTurn['status'], string>> = {
  pending: 'Groundwork is answering.',
  success: 'The answer is complete.',
  failure: 'The turn did not succeed.',
  cancelled: 'The answer was cancelled.',
  aborted: 'The answer was cut off.',
};

function initialState(): ChatState {
  const { draft = '', sent } = host.saved();
  return { draft, sent, ledgers: {} };
}

export function App(): VNode {
  const [state, dispatch] = useReducer(reduce, undefined, initialState);
  const { turns, draft, sent, composer } = state;
  const last = turns?.at(-1);

  useLayoutEffect(() => host.listen(dispatch), []);
  useLayoutEffect(() => host.save({ draft, sent }), [draft, sent]);
  useLayoutEffect(() => host.post({ type: 'draft', text: draft }), [draft]);

  /** One question may wait for a running answer. A second stays in the box. */
  function ask(type: 'ask' | 'askAgain', text: string, draftAfter: string): void {
    if (sent !== undefined || !text.trim()) return;
    dispatch({ type: 'sent', text, draft: draftAfter });
    host.post({ type, text });
  }

  return (
    <CurrentComposer.Provider value={composer}>
      <main class="chat">
        <h1 class="visually-hidden">Groundwork Chat</h1>
        {turns && (turns.length > 0 || sent !== undefined) ? (
          <Transcript
            key={state.conversationId}
            state={state}
            turns={turns}
            onAskAgain={(text) => ask('askAgain', text, draft)}
          />
        ) : (
          <EmptyChat composer={turns && composer} onAsk={(text) => ask('ask', text, draft)} />
        )}
        <ComposerView
          state={state}
          onType={(text) => dispatch({ type: 'typed', draft: text })}
          onSend={() => ask('ask', draft, '')}
        />
        <div id={HOVER_LAYER_ID} />
        <div class="visually-hidden" role="status">
          {last && ANNOUNCEMENTS[last.status]}
        </div>
      </main>
    </CurrentComposer.Provider>
  );
}
