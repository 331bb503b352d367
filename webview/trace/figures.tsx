import type { ComponentChild, VNode } from 'preact';
import { formatTokens } from '../../src/base/format.ts';
import type { Usage } from '../../src/models/model.ts';
import {
  cacheShare,
  formatShare,
  KIND_ICONS,
  orUnknown,
  STATUS_ICONS,
  STATUS_WORDS,
} from '../../src/tracing/inspect/labels.ts';
import type { SpanKind, Status } from '../../src/tracing/span.ts';
import { Icon } from '../ui/icon.tsx';

export type Figure = readonly [name: string, value: ComponentChild];

/** A row of named values. One whose value is `undefined` or `false` is left out. */
export function Figures({ figures }: { readonly figures: readonly Figure[] }): VNode {
  const shown = figures.filter(([, value]) => value !== undefined && value !== false);
  return (
    <dl class="figures">
      {shown.map(([name, value]) => (
        <div key={name}>
          <dt>{name}</dt>
          <dd>{value}</dd>
        </div>
      ))}
    </dl>
  );
}

/** `7.5k (82%)`. */
export function cachedText(usage: Usage, format = formatTokens): string {
  const share = cacheShare(usage);
  return orUnknown(usage.cacheRead, format) + (share ? ` (${formatShare(share)})` : '');
}

export function StatusMark({ status }: { readonly status: Status }): VNode {
  return (
    <span class={`status ${status}`}>
      <Icon name={STATUS_ICONS[status]} /> {STATUS_WORDS[status]}
    </span>
  );
}

export function KindIcon({ kind }: { readonly kind: SpanKind }): VNode {
  return (
    <span class={`kind-icon kind-${kind}`}>
      <Icon name={KIND_ICONS[kind]} />
    </span>
  );
}

export function Link({
  onClick,
  children,
}: {
  readonly onClick: () => void;
  readonly children: ComponentChild;
}): VNode {
  return (
    <button type="button" class="link" onClick={onClick}>
      {children}
    </button>
  );
}
