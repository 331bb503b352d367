import type { VNode } from 'preact';
import { useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';
import { formatDuration } from '../../../src/base/format.ts';
import { ticksOf } from '../../../src/tracing/inspect/timeline/axis.ts';
import type { SpanNode } from '../../../src/tracing/inspect/timeline/span-tree.ts';
import { useSize } from '../controls/use-size.ts';
import type { TimelineProps } from './props.ts';
import { ROW_HEIGHT, SpanRow, type TimeRange } from './span-row.tsx';

interface SpanListProps extends TimelineProps {
  readonly rows: readonly SpanNode[];
  readonly range: TimeRange;
  readonly selection: object;
  readonly folded: ReadonlySet<string>;
  readonly onToggle: (spanId: string) => void;
}

/** Rows drawn beyond each edge, so that fast scrolling shows no gap. */
const OVERSCAN = 12;

/** Room for one label on the time axis. */
const TICK_WIDTH = 64;

function Axis({ durationMs }: TimeRange): VNode {
  const track = useRef<HTMLDivElement>(null);
  const { width } = useSize(track);
  return (
    <div class="axis muted" aria-hidden="true">
      <span />
      <div class="track" ref={track}>
        {ticksOf(durationMs, Math.floor(width / TICK_WIDTH)).map((tick) => (
          <span key={tick} style={{ left: `${(tick / (durationMs || 1)) * 100}%` }}>
            {tick === 0 ? '0' : formatDuration(tick)}
          </span>
        ))}
      </div>
    </div>
  );
}

/** Only the rows in view exist. The focus stays on the list, which names its active row. */
export function SpanList({
  tree,
  rows,
  range,
  selected,
  matched,
  selection,
  folded,
  onSelect,
  onToggle,
}: SpanListProps): VNode {
  const list = useRef<HTMLDivElement>(null);
  const { height } = useSize(list);
  const [topRow, setTopRow] = useState(0);
  const index = useMemo(() => (selected ? rows.indexOf(selected) : -1), [rows, selected]);
  const pageRows = Math.max(1, Math.floor(height / ROW_HEIGHT));

  useLayoutEffect(() => {
    const box = list.current;
    if (!box || index < 0) return;
    const [top, least] = [index * ROW_HEIGHT, (index + 1) * ROW_HEIGHT - box.clientHeight];
    const isFar = box.scrollTop > top + ROW_HEIGHT || box.scrollTop < least - ROW_HEIGHT;
    box.scrollTop = isFar ? (top + least) / 2 : Math.min(top, Math.max(least, box.scrollTop));
  }, [selection, index >= 0]);

  const onKeyDown = (event: KeyboardEvent): void => {
    const go = (to: number): void => {
      const row = rows[Math.min(rows.length - 1, Math.max(0, to))];
      if (row) onSelect(row.span.spanId);
    };
    const id = rows[index]?.span.spanId ?? '';
    const isOpen = rows[index + 1]?.parent === rows[index];
    const action = {
      ArrowDown: () => go(index + 1),
      ArrowUp: () => go(index - 1),
      PageDown: () => go(index + pageRows),
      PageUp: () => go(index - pageRows),
      Home: () => go(0),
      End: () => go(rows.length - 1),
      ArrowRight: () => (folded.has(id) && !isOpen ? onToggle(id) : isOpen && go(index + 1)),
      ArrowLeft: () =>
        isOpen && !folded.has(id) ? onToggle(id) : selected?.parent && onSelect(selected.parent.span.spanId),
    }[event.key];
    if (!action || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    action();
  };

  const first = Math.max(0, Math.min(topRow, rows.length - pageRows) - OVERSCAN);
  const drawn = Array.from({ length: pageRows + 2 * OVERSCAN }, (_, offset) => first + offset);
  if (index >= 0 && !drawn.includes(index)) drawn.push(index);
  return (
    <div class="waterfall">
      <Axis {...range} />
      <div
        ref={list}
        class="span-list"
        role="tree"
        aria-label="Waterfall"
        aria-activedescendant={index < 0 ? undefined : `span-row-${index}`}
        tabIndex={0}
        onKeyDown={onKeyDown}
        onScroll={({ currentTarget }) => setTopRow(Math.floor(currentTarget.scrollTop / ROW_HEIGHT))}
      >
        <div role="none" style={{ height: `${rows.length * ROW_HEIGHT}px` }}>
          {drawn.map((at) => {
            const node = rows[at];
            if (!node) return null;
            const isOpen = rows[at + 1]?.parent === node;
            return (
              <SpanRow
                key={node.span.spanId}
                node={node}
                index={at}
                siblings={(node.parent?.children ?? tree.roots).length}
                range={range}
                selected={at === index}
                matched={matched.has(node.span.spanId)}
                expanded={isOpen || (folded.has(node.span.spanId) ? false : undefined)}
                onSelect={onSelect}
                onToggle={onToggle}
              />
            );
          })}
        </div>
      </div>
    </div>
  );
}
