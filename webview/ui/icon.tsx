import type { VNode } from 'preact';

/** A codicon. It is decoration unless it has a label. */
export function Icon({ name, label }: { readonly name: string; readonly label?: string }): VNode {
  const classes = `codicon codicon-${name}`;
  return label ? (
    <span class={classes} role="img" aria-label={label} title={label} />
  ) : (
    <span class={classes} aria-hidden="true" />
  );
}

interface IconButtonProps {
  readonly icon: string;
  readonly label: string;
  readonly onClick: () => void;
  /** Makes it a toggle. */
  readonly pressed?: boolean;
}

/** A native button: a page holds hundreds, and each of the toolkit's builds a shadow tree. */
export function IconButton({ icon, label, onClick, pressed }: IconButtonProps): VNode {
  return (
    <button type="button" class="icon-button" aria-label={label} title={label} aria-pressed={pressed} onClick={onClick}>
      <Icon name={icon} />
    </button>
  );
}
