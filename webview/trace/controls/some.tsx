import type { ComponentChild, VNode } from 'preact';
import { useState } from 'preact/hooks';
import { Link } from './figures.tsx';

/** A span may hold thousands of messages or attributes. This many draw within a frame or two. */
const STEP = 100;

interface SomeProps<Item> {
  readonly items: readonly Item[];
  /** Start with only this many from the end, where a conversation has its question. */
  readonly last?: number;
  /** `skipped` is how many items come before the first one shown. */
  readonly children: (shown: readonly Item[], skipped: number) => ComponentChild;
}

/** Draws a long list a step at a time. */
export function Some<Item>({ items, last, children }: SomeProps<Item>): VNode {
  const [count, setCount] = useState(last ?? STEP);
  const fromEnd = last !== undefined;
  const rest = Math.max(0, items.length - count);
  const more = rest > 0 && (
    <p class="more">
      <Link onClick={() => setCount(count + STEP)}>
        Show {rest > STEP ? `${STEP} of ${rest.toLocaleString('en-US')}` : rest} {fromEnd ? 'earlier' : 'more'}
      </Link>
    </p>
  );
  return (
    <>
      {fromEnd && more}
      {fromEnd ? children(items.slice(rest), rest) : children(items.slice(0, count), 0)}
      {!fromEnd && more}
    </>
  );
}
