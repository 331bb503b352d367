import type { VNode } from 'preact';
import { useCallback, useEffect, useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';
import type { ShownTurn } from '../../src/hosts/vscode/protocol/chat.ts';
import { IconButton } from '../ui/icon.tsx';
import { host } from './host.ts';
import { useScrolling } from './scrolling.ts';
import type { ChatState } from './state.ts';
import { Progress } from './turn/progress.tsx';
import { TurnView } from './turn/turn.tsx';

/** More than a screenful, and few enough to draw without a pause that the user would feel. */
const TURNS_PER_STEP = 8;

interface TranscriptProps {
  readonly state: ChatState;
  readonly turns: readonly ShownTurn[];
  readonly onAskAgain: (text: string) => void;
}

/** The conversation. Its end is drawn at once, and the turns before that in steps. */
export function Transcript({ state, turns, onAskAgain }: TranscriptProps): VNode {
  const { sent, request, composer, ledgers } = state;
  const indexOf = (traceId: string | undefined): number => turns.findIndex((turn) => turn.traceId === traceId);
  const start = useMemo(() => (indexOf(host.saved().scroll?.traceId) >= 0 ? host.saved().scroll : undefined), []);
  const [drawnFrom, setDrawnFrom] = useState(() =>
    Math.max(0, (start ? indexOf(start.traceId) : turns.length) - TURNS_PER_STEP),
  );
  const revealed = request?.type === 'reveal' ? indexOf(request.traceId) : -1;
  const from = revealed >= 0 ? Math.min(revealed, drawnFrom) : drawnFrom;
  const { scroller, following, toEnd, toTurn } = useScrolling(start);

  useEffect(() => setDrawnFrom(Math.max(0, from - TURNS_PER_STEP)), [from]);
  useLayoutEffect(() => {
    if (request?.type === 'reveal') toTurn(request.traceId)?.focus({ preventScroll: true });
  }, [request]);
  const last = turns.at(-1);
  const newest = useRef(last?.traceId);
  useLayoutEffect(() => {
    if (sent !== undefined || newest.current !== last?.traceId) toEnd();
    newest.current = last?.traceId;
  }, [sent, last?.traceId]);

  // Search results come all at once with the best first, and any error above them, so their top is what to show.
  const searched = last?.answeredBy === 'search' ? last.traceId : undefined;
  useLayoutEffect(() => {
    if (searched && following) toTurn(searched);
  }, [searched]);

  // One function for the life of the transcript, so that it is no reason to redraw a turn.
  const latestAskAgain = useRef(onAskAgain);
  latestAskAgain.current = onAskAgain;
  const askAgain = useCallback((text: string) => latestAskAgain.current(text), []);

  return (
    <div class="transcript">
      <div class={following ? 'scroller following' : 'scroller'} ref={scroller} aria-busy={from > 0}>
        <div class="turns">
          {turns.slice(from).map((turn) => (
            <TurnView
              key={turn.traceId}
              turn={turn}
              ledger={ledgers[turn.traceId]}
              lack={turn === last ? composer?.lack : undefined}
              onAskAgain={turn === last && turn.status !== 'pending' && sent === undefined ? askAgain : undefined}
            />
          ))}
          {sent !== undefined && (
            <div class="turn">
              <div class="question-text">{sent}</div>
              <Progress>{last?.status === 'pending' ? 'Waiting for the answer above…' : 'Gathering sources…'}</Progress>
            </div>
          )}
        </div>
      </div>
      {!following && (
        <div class="to-end">
          <IconButton icon="arrow-down" label="Scroll to the End" onClick={toEnd} />
        </div>
      )}
    </div>
  );
}
