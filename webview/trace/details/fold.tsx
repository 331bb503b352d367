import type { ComponentChild, ComponentChildren, VNode } from 'preact';
import { useState } from 'preact/hooks';
import { oneLine } from '../../../src/tracing/inspect/labels.ts';
import { Icon } from '../../ui/icon.tsx';

interface FoldProps {
  readonly heading: ComponentChild;
  /** Stands beside the heading while folded. */
  readonly preview?: string;
  readonly open?: boolean;
  readonly children: ComponentChildren;
}

/** A card whose body is drawn only while it is open. */
export function Fold({ heading, preview = '', open: initially = false, children }: FoldProps): VNode {
  const [open, setOpen] = useState(initially);
  return (
    <div class="card">
      <button type="button" class="card-head" aria-expanded={open} onClick={() => setOpen(!open)}>
        <Icon name={open ? 'chevron-down' : 'chevron-right'} />
        <strong class="ellipsis">{heading}</strong>
        {!open && <span class="preview muted ellipsis">{oneLine(preview)}</span>}
      </button>
      {open && <div class="card-body">{children}</div>}
    </div>
  );
}
