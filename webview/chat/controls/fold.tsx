import type { ComponentChildren, VNode } from 'preact';
import { useState } from 'preact/hooks';
import { Icon } from '../../ui/icon.tsx';

interface FoldProps {
  readonly summary: ComponentChildren;
  /** Called only while the fold is open, so that a closed one costs nothing to draw. */
  readonly children: () => ComponentChildren;
}

export function Fold({ summary, children }: FoldProps): VNode {
  const [open, setOpen] = useState(false);
  return (
    <div class="fold">
      <button type="button" class="fold-summary" aria-expanded={open} onClick={() => setOpen(!open)}>
        <Icon name={open ? 'chevron-down' : 'chevron-right'} />
        {summary}
      </button>
      {open && <div class="fold-body">{children()}</div>}
    </div>
  );
}
