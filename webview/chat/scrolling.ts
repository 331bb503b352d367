import type { RefObject } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { host, type Saved } from './host.ts';

/** Scroll positions are fractional at most zoom levels, so the end is never reached exactly. */
const END_TOLERANCE_PIXELS = 4;

interface Scrolling {
  readonly scroller: RefObject<HTMLDivElement | null>;
  /** The view stays at the end as the answer grows. */
  readonly following: boolean;
  toEnd(): void;
  toTurn(traceId: string, offset?: number): HTMLElement | undefined;
}

/** Follows the end of the transcript until the user scrolls up, and remembers where they are. */
export function useScrolling(start: Saved['scroll']): Scrolling {
  const scroller = useRef<HTMLDivElement>(null);
  const [following, setFollowingState] = useState(!start);
  // Observers run between renders, so they cannot rely on state.
  const now = useRef({ following, top: 0, left: 0 });

  function setFollowing(value: boolean): void {
    now.current.following = value;
    setFollowingState(value);
  }

  /** Content that shrinks also moves the position up, but then the view is still at the end. */
  function notePosition(element: HTMLElement): void {
    const left = element.scrollHeight - element.clientHeight - element.scrollTop;
    if (left <= END_TOLERANCE_PIXELS) setFollowing(true);
    else if (element.scrollTop < now.current.top && left > now.current.left) setFollowing(false);
    Object.assign(now.current, { top: element.scrollTop, left });
  }

  function savePosition(element: HTMLElement): void {
    const scroll = now.current.following ? undefined : positionIn(element);
    if (scroll || host.saved().scroll) host.save({ scroll });
  }

  function toEnd(): void {
    if (!scroller.current) return;
    scroller.current.scrollTop = scroller.current.scrollHeight;
    notePosition(scroller.current);
  }

  function toTurn(traceId: string, offset = 0): HTMLElement | undefined {
    const element = scroller.current;
    const turn = element && turnsIn(element).find(({ dataset }) => dataset.traceId === traceId);
    if (!element || !turn) return undefined;
    setFollowing(false);
    element.scrollTop = turn.offsetTop + offset;
    notePosition(element);
    savePosition(element);
    return turn;
  }

  useLayoutEffect(() => {
    const element = scroller.current;
    if (!element) return;
    if (!start || !toTurn(start.traceId, start.offset)) toEnd();
    const observer = new ResizeObserver(() => {
      // The user may have scrolled in this very frame, before its scroll event.
      notePosition(element);
      if (now.current.following) toEnd();
    });
    for (const observed of [element, ...element.children]) observer.observe(observed);
    element.addEventListener('scroll', () => {
      notePosition(element);
      savePosition(element);
    });
    // What the user unfolds should stay under their pointer, however tall it is.
    element.addEventListener(
      'click',
      ({ target }) => {
        if (target instanceof Element && target.closest('[aria-expanded="false"]')) setFollowing(false);
      },
      { capture: true },
    );
    return () => observer.disconnect();
  }, []);

  return { scroller, following, toEnd, toTurn };
}

function turnsIn(scroller: HTMLElement): HTMLElement[] {
  return [...scroller.querySelectorAll<HTMLElement>('[data-trace-id]')];
}

function positionIn(scroller: HTMLElement): Saved['scroll'] {
  const turns = turnsIn(scroller);
  const turn = turns.findLast(({ offsetTop }) => offsetTop <= scroller.scrollTop) ?? turns[0];
  return turn?.dataset.traceId
    ? { traceId: turn.dataset.traceId, offset: scroller.scrollTop - turn.offsetTop }
    : undefined;
}
