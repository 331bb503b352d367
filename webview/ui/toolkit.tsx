import {
  provideVSCodeDesignSystem,
  vsCodeBadge,
  vsCodeButton,
  vsCodeProgressRing,
  vsCodeTag,
} from '@vscode/webview-ui-toolkit';
import { type ComponentChildren, h, type VNode } from 'preact';

// The toolkit is no longer maintained, so this is the only file that knows of it.
provideVSCodeDesignSystem().register(vsCodeBadge(), vsCodeButton(), vsCodeProgressRing(), vsCodeTag());

interface ButtonProps {
  readonly children: ComponentChildren;
  readonly onClick: () => void;
  readonly secondary?: boolean;
  readonly disabled?: boolean;
  readonly title?: string;
}

export function Button({ secondary, children, ...rest }: ButtonProps): VNode {
  const attributes: object = { ...rest, appearance: secondary ? 'secondary' : 'primary' };
  return h('vscode-button', attributes, children);
}

export function Badge({ children }: { readonly children: ComponentChildren }): VNode {
  return h('vscode-badge', null, children);
}

export function Tag({ children }: { readonly children: ComponentChildren }): VNode {
  return h('vscode-tag', null, children);
}

/** Hidden from screen readers, which the toolkit would interrupt with "Loading": put words beside it. */
export function ProgressRing(): VNode {
  return (
    <span class="progress-ring" aria-hidden="true">
      {h('vscode-progress-ring', null)}
    </span>
  );
}
