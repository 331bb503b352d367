import type { ComponentChildren, VNode } from 'preact';
import { Icon } from '../../ui/icon.tsx';

interface NoteProps {
  readonly icon: string;
  /** A warning or an error is boxed; any other note is a quiet line. */
  readonly tone?: 'warning' | 'error';
  readonly children: ComponentChildren;
  readonly buttons?: ComponentChildren;
}

/** Something that Groundwork says, as opposed to the model. */
export function Note({ icon, tone, children, buttons }: NoteProps): VNode {
  return (
    <div class={`note ${tone ?? 'quiet'}`} role={tone && 'alert'}>
      <Icon name={icon} />
      <div class="note-body">
        <div>{children}</div>
        {buttons && <div class="buttons">{buttons}</div>}
      </div>
    </div>
  );
}
