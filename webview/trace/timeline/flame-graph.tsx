import type { VNode } from 'preact';
import { useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';
import { formatCount, formatDuration, formatShare } from '../../../src/base/format.ts';
import { joined, oneLine } from '../../../src/tracing/inspect/labels.ts';
import { type Frame, framesInView, layOutFlame } from '../../../src/tracing/inspect/timeline/flame.ts';
import { IconButton } from '../../ui/icon.tsx';
import type { TimelineProps } from './props.ts';
import './flame-graph.css';

const FRAME_HEIGHT = 24;

function nameOf({ longest, count }: Frame): string {
  return count > 1 ? `${oneLine(longest.name)} ×${count.toLocaleString('en-US')}` : oneLine(longest.name);
}

export function FlameGraph({ tree, selected, onSelect }: TimelineProps): VNode {
  const graph = useRef<HTMLDivElement>(null);
  const flame = useMemo(() => layOutFlame(tree), [tree]);
  const [zoomId, setZoomId] = useState<string>();
  const zoom = flame.frameOfSpan.get(zoomId ?? '');
  const { frames, hidden } = useMemo(() => framesInView(zoom ? [zoom] : flame.roots), [flame, zoom]);
  const { offset, width, depth } = zoom ?? { offset: 0, width: flame.width, depth: 0 };
  const current = flame.frameOfSpan.get(selected?.span.spanId ?? '');
  const index = current ? frames.indexOf(current) : -1;
  useLayoutEffect(
    () => graph.current?.querySelector('[aria-selected=true]')?.scrollIntoView({ block: 'nearest' }),
    [index],
  );

  const onKeyDown = (event: KeyboardEvent): void => {
    const go = (frame: Frame | undefined): void => {
      const to = index < 0 ? frames[0] : frame;
      if (to && frames.includes(to)) onSelect(to.longest.spanId);
    };
    const action = {
      ArrowLeft: () => go(frames[index - 1]),
      ArrowRight: () => go(frames[index + 1]),
      ArrowUp: () => go(current?.parent),
      ArrowDown: () => go(current?.children.find((child) => frames.includes(child))),
      Enter: () => setZoomId(current?.id),
      Escape: () => setZoomId(undefined),
    }[event.key];
    if (!action || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    action();
  };

  const drawFrame = (frame: Frame, at: number): VNode => {
    const label = joined(
      nameOf(frame),
      formatDuration(frame.totalMs),
      formatShare(frame.width / (flame.width || 1)),
      frame.failures > 0 && `${frame.failures} failed`,
    );
    const [left, share] = width > 0 ? [(frame.offset - offset) / width, frame.width / width] : [0, 1];
    return (
      // biome-ignore lint/a11y: the graph holds the focus and handles the keys
      <div
        key={frame.id}
        id={`frame-${at}`}
        class={`frame kind-${frame.longest.kind} ${frame.failures > 0 ? 'failure' : ''}`}
        style={{ left: `${left * 100}%`, width: `${share * 100}%`, top: `${(frame.depth - depth) * FRAME_HEIGHT}px` }}
        role="treeitem"
        title={label}
        aria-level={frame.depth - depth + 1}
        aria-selected={frame === current}
        onClick={() => onSelect(frame.longest.spanId)}
        onDblClick={() => setZoomId(frame === zoom ? frame.parent?.id : frame.id)}
      >
        <span class="ellipsis">{joined(nameOf(frame), formatDuration(frame.totalMs))}</span>
      </div>
    );
  };

  return (
    <>
      <div class="toolbar">
        <p class="muted">
          {joined('Total time, merged by name', hidden > 0 && `zoom in for ${formatCount(hidden, 'more frame')}`)}
        </p>
        <IconButton icon="zoom-in" label="Zoom to the selected frame (Enter)" onClick={() => setZoomId(current?.id)} />
        <IconButton icon="zoom-out" label="Show the whole trace (Escape)" onClick={() => setZoomId(undefined)} />
      </div>
      <div
        ref={graph}
        class="flame"
        role="tree"
        aria-label="Flame graph"
        aria-activedescendant={index < 0 ? undefined : `frame-${index}`}
        tabIndex={0}
        onKeyDown={onKeyDown}
      >
        <div role="none">{frames.map(drawFrame)}</div>
      </div>
    </>
  );
}
