import type { VNode } from 'preact';
import { useEffect, useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';
import type { ShownTurn } from '../../src/hosts/vscode/protocol/chat.ts';
import { IconButton } from '../ui/icon.tsx';
import { host } from './host.ts';
import { useScrolling } from './scrolling.ts';
import type { ChatState } from './state.ts';
import { TurnView } from './turn/turn.tsx';
import { WaitingView } from './turn/waiting.tsx';

/** More than a screenful, and few enough to draw without a pause that the user would feel. */
const TURNS_PER_STEP = 8;

interface TranscriptProps {
  readonly state: ChatState;
  readonly turns: readonly ShownTurn[];
}

/** The conversation. Its end is drawn at once, and the turns before that in steps. */
export function Transcript({ state, turns }: TranscriptProps): VNode {
  const { typed, queue, request, composer, ledgers } = state;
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
  // Only what was asked in this window takes the view to the end, and a new version of an earlier turn does not.
  const asked = queue.findLast(({ kind, state }) => state !== 'held' && (kind === 'ask' || kind === 'continue'));
  const answering = last?.running === 'here' ? last.versions.at(-1) : undefined;
  const newest = useRef(answering);
  useLayoutEffect(() => {
    if (asked || (answering && answering !== newest.current)) toEnd();
    newest.current = answering;
  }, [asked?.id, answering]);

  // Search results come all at once with the best first, and any error above them, so their top is what to show.
  const searched = last?.answeredBy === 'search' ? last.traceId : undefined;
  useLayoutEffect(() => {
    if (searched && following) toTurn(searched);
  }, [searched]);

  const isBusy = turns.some(({ running }) => running === 'here');
  return (
    <div class="transcript">
      <div class={following ? 'scroller following' : 'scroller'} ref={scroller} aria-busy={from > 0}>
        <div class="turns">
          {turns.slice(from).map((turn, index, drawn) => (
            <TurnView
              key={turn.id}
              turn={turn}
              ledger={ledgers[turn.traceId]}
              lack={turn === last ? composer?.lack : undefined}
              edit={typed.edits[turn.id]}
              nextAskedAt={drawn[index + 1]?.startedAt}
            />
          ))}
          {queue.map((waiting) => (
            <WaitingView key={waiting.id} waiting={waiting} isBehindAnswer={isBusy} />
          ))}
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
