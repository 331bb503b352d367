import type { VNode } from 'preact';
import { useRef, useState } from 'preact/hooks';
import { host } from '../host.ts';

/** Percent of the width for the first pane. Neither pane can be dragged out of sight. */
const [LEAST, USUAL, MOST, STEP] = [25, 52, 75, 3];

/** Two panes with a sash between them. In a narrow panel the style sheet stacks them. */
export function Split({ children: [first, second] }: { readonly children: [VNode, VNode] }): VNode {
  const box = useRef<HTMLDivElement>(null);
  const [percent, setPercent] = useState(host.saved().split ?? USUAL);
  const move = (to: number): void => {
    const split = Math.round(Math.min(MOST, Math.max(LEAST, to)) * 10) / 10;
    setPercent(split);
    host.save({ split });
  };
  return (
    <div class="split" ref={box} style={{ '--split': `${percent}%` }}>
      {first}
      <hr
        class="sash"
        tabIndex={0}
        aria-label="Width of the spans"
        aria-orientation="vertical"
        aria-valuemin={LEAST}
        aria-valuemax={MOST}
        aria-valuenow={percent}
        onPointerDown={(event) => event.currentTarget.setPointerCapture(event.pointerId)}
        onPointerMove={({ currentTarget, pointerId, clientX }) => {
          const area = currentTarget.hasPointerCapture(pointerId) && box.current?.getBoundingClientRect();
          if (area) move(((clientX - area.left) / area.width) * 100);
        }}
        onDblClick={() => move(USUAL)}
        onKeyDown={({ key }) => {
          if (key === 'ArrowLeft' || key === 'ArrowRight') move(percent + (key === 'ArrowLeft' ? -STEP : STEP));
        }}
      />
      {second}
    </div>
  );
}
