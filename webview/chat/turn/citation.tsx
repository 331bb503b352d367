import { createPortal, type VNode } from 'preact';
import { useId, useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { Citation } from '../../../src/chat/turn.ts';
import { formatPlace } from '../../../src/documents/places/place.ts';
import { Icon } from '../../ui/icon.tsx';
import { Code } from '../../ui/markdown/code.tsx';
import { host } from '../host.ts';

/** The element that cards are drawn in, above the transcript that would clip them. */
export const HOVER_LAYER_ID = 'hover-layer';

/** A pointer that is only passing opens no card, and one that is on its way into the card does not close it. */
const HOVER_MILLISECONDS = 200;
/** A card is for a glance. The link opens the rest. */
const CARD = { lines: 12, characters: 1200, margin: 8 };

const MARKS = { sent: undefined, 'not-sent': 'not sent', misquoted: 'misquoted' } as const;

interface CitationProps {
  readonly citation: Citation;
  /** As it stands in the answer. */
  readonly written: string;
  readonly traceId: string;
  readonly index: number;
}

export function CitationView({ citation, written, traceId, index }: CitationProps): VNode {
  // Version 0.1.0 stored no label, and the Markdown of an escape or a link must not be drawn.
  const text = citation.label ?? (/^\\?\[.*[\])]$/.test(written) ? citation.text : written);
  const id = useId();
  const [anchor, setAnchor] = useState<HTMLElement>();
  const timer = useRef<ReturnType<typeof setTimeout>>(undefined);

  function show(element: HTMLElement | undefined, delay = 0): void {
    clearTimeout(timer.current);
    timer.current = setTimeout(() => setAnchor(element), delay);
  }

  function follow(event: Event): void {
    event.preventDefault();
    show(undefined);
    host.post({ type: 'followCitation', traceId, index });
  }

  const shared = {
    class: `citation ${citation.state}`,
    'aria-describedby': anchor && id,
    onMouseEnter: ({ currentTarget }: { currentTarget: HTMLElement }) => show(currentTarget, HOVER_MILLISECONDS),
    onMouseLeave: () => show(undefined, HOVER_MILLISECONDS),
    onFocus: ({ currentTarget }: { currentTarget: HTMLElement }) => show(currentTarget),
    onBlur: () => show(undefined),
    onKeyDown: ({ key }: KeyboardEvent) => key === 'Escape' && show(undefined),
  };
  const mark = MARKS[citation.state] && (
    <span class="citation-mark" data-decoration>
      <Icon name="warning" />
      {MARKS[citation.state]}
    </span>
  );
  const layer = anchor && document.getElementById(HOVER_LAYER_ID);
  return (
    <>
      {citation.target ? (
        <a {...shared} href={`#${id}`} onClick={follow}>
          {text}
          {mark}
        </a>
      ) : (
        <button {...shared} type="button">
          {text}
          {mark}
        </button>
      )}
      {layer &&
        createPortal(
          <Card
            id={id}
            citation={citation}
            anchor={anchor}
            onEnter={() => show(anchor)}
            onLeave={shared.onMouseLeave}
          />,
          layer,
        )}
    </>
  );
}

interface CardProps {
  readonly id: string;
  readonly citation: Citation;
  readonly anchor: HTMLElement;
  readonly onEnter: () => void;
  readonly onLeave: () => void;
}

function Card({ id, citation: { target, explanation, state }, anchor, onEnter, onLeave }: CardProps): VNode {
  const card = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    const place = (): void => void (card.current && placeBeside(card.current, anchor));
    place();
    document.addEventListener('scroll', place, { capture: true });
    return () => document.removeEventListener('scroll', place, { capture: true });
  }, [anchor]);
  const shown = target?.text.slice(0, CARD.characters).split('\n').slice(0, CARD.lines).join('\n');
  return (
    <div id={id} ref={card} class="card" role="tooltip" onMouseEnter={onEnter} onMouseLeave={onLeave}>
      {target && shown !== undefined && (
        <>
          <div class="card-title">
            <span class="ellipsis">{formatPlace(target.path, target)}</span>
            <span class="muted">as sent</span>
          </div>
          <Code
            text={shown.length < target.text.length ? `${shown}\n…` : shown}
            language={target.path.split('.').at(-1) ?? ''}
          />
        </>
      )}
      <div class="card-verdict">
        <Icon name={state === 'sent' ? 'pass' : 'warning'} />
        <div>
          {explanation} {state === 'sent' && <span class="muted">Whether the claim is true was not checked.</span>}
        </div>
      </div>
    </div>
  );
}

/** Below the anchor if it fits there, else above, and always inside the page. */
function placeBeside(card: HTMLElement, anchor: HTMLElement): void {
  const { left, top, bottom } = anchor.getBoundingClientRect();
  const { offsetWidth, offsetHeight } = card;
  const fitsBelow = bottom + offsetHeight + CARD.margin <= window.innerHeight;
  const isBelow = fitsBelow || top < window.innerHeight - bottom;
  card.style.left = `${Math.max(CARD.margin, Math.min(left, window.innerWidth - offsetWidth - CARD.margin))}px`;
  card.style.maxHeight = `${(isBelow ? window.innerHeight - bottom : top) - CARD.margin}px`;
  card.style.top = `${isBelow ? bottom + 2 : top - card.offsetHeight - 2}px`;
}
