import type { ComponentChild, VNode } from 'preact';
import { formatTokens } from '../../../src/base/format.ts';
import { formatCached, formatSpent, type Spending } from '../../../src/models/usage.ts';
import { KIND_ICONS, STATUS_ICONS, STATUS_WORDS } from '../../../src/tracing/inspect/labels.ts';
import type { SpanKind, Status } from '../../../src/tracing/span.ts';
import { Icon } from '../../ui/icon.tsx';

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
export function cachedText(spending: Spending, format = formatTokens): string {
  const share = spending.usage.cacheRead ? formatCached(spending) : undefined;
  return spentText(spending, 'cacheRead', format) + (share ? ` (${share})` : '');
}

export function spentText(...figure: Parameters<typeof formatSpent>): string {
  return formatSpent(...figure) ?? 'unknown';
}

/** A cost that nobody reported is named as such. */
export function costFigure(spending: Spending & { readonly computed?: boolean }, shown = true): Figure {
  return [spending.computed ? 'Cost, computed' : 'Cost', shown && spentText(spending, 'cost')];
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
