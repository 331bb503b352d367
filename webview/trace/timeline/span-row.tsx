import type { VNode } from 'preact';
import { formatDuration, formatTokens } from '../../../src/base/format.ts';
import {
  allFigures,
  DETACHED_NOTES,
  joined,
  oneLine,
  STATUS_ICONS,
  STATUS_WORDS,
  totalTokens,
} from '../../../src/tracing/inspect/labels.ts';
import type { SpanNode } from '../../../src/tracing/inspect/timeline/span-tree.ts';
import type { SpanSummary } from '../../../src/tracing/traces.ts';
import { Icon } from '../../ui/icon.tsx';
import { KindIcon } from '../controls/figures.tsx';

export type TimeRange = Pick<SpanSummary, 'startedAt' | 'durationMs'>;

interface SpanRowProps {
  readonly node: SpanNode;
  readonly index: number;
  readonly siblings: number;
  readonly range: TimeRange;
  readonly selected: boolean;
  readonly matched: boolean;
  /** Absent for a row with nothing below it. */
  readonly expanded?: boolean;
  readonly onSelect: (spanId: string) => void;
  readonly onToggle: (spanId: string) => void;
}

export const ROW_HEIGHT = 24;

function Bar({ span, range }: { readonly span: SpanSummary; readonly range: TimeRange }): VNode {
  const { startedAt, durationMs, firstTokenMs } = span;
  const at = (offsetMs: number): number => (startedAt - range.startedAt + offsetMs) / (range.durationMs || 1);
  const [start, end] = [at(0), at(durationMs)];
  const percent = (share: number): string => `${Math.min(1, Math.max(0, share)) * 100}%`;
  const stretch = (from: number, to: number): Record<string, string> => ({
    left: percent(from),
    right: percent(1 - to),
  });
  const mark = firstTokenMs === undefined ? undefined : at(Math.min(firstTokenMs, durationMs));
  if (end < 0 || start > 1) return <span class="track" />;
  return (
    <span class="track">
      {mark !== undefined && <span class="bar waiting" style={stretch(start, mark)} />}
      <span class="bar" style={stretch(mark ?? start, end)} />
      {mark !== undefined && mark >= 0 && mark <= 1 && <span class="first-token" style={{ left: percent(mark) }} />}
    </span>
  );
}

export function SpanRow({
  node,
  index,
  siblings,
  range,
  selected,
  matched,
  expanded,
  onSelect,
  onToggle,
}: SpanRowProps): VNode {
  const { span, depth, position, detached } = node;
  const tokens = totalTokens(span.usage);
  const name = oneLine(span.name);
  const label = joined(name, span.kind, allFigures(span), detached && DETACHED_NOTES[detached]);
  return (
    // biome-ignore lint/a11y: the list holds the focus and handles the keys, as its rows come and go with scrolling
    <div
      id={`span-row-${index}`}
      class={`span-row kind-${span.kind} ${span.status}`}
      style={{ top: `${index * ROW_HEIGHT}px`, height: `${ROW_HEIGHT}px`, '--depth': depth }}
      role="treeitem"
      title={label}
      aria-level={depth + 1}
      aria-posinset={position + 1}
      aria-setsize={siblings}
      aria-selected={selected}
      aria-expanded={expanded}
      onClick={({ target }) => {
        if (expanded !== undefined && (target as Element).closest('.twistie')) onToggle(span.spanId);
        else onSelect(span.spanId);
      }}
    >
      <span class="span-name">
        <span class="twistie">
          {expanded !== undefined && <Icon name={expanded ? 'chevron-down' : 'chevron-right'} />}
        </span>
        <KindIcon kind={span.kind} />
        <span class="ellipsis">{name}</span>
        {matched && <Icon name="search" label="matches the filter" />}
        {detached && <Icon name="debug-disconnect" label={detached} />}
        {span.status !== 'success' && (
          <span class={`status ${span.status}`}>
            <Icon name={STATUS_ICONS[span.status]} label={STATUS_WORDS[span.status]} />
          </span>
        )}
        {tokens !== undefined && <span class="tokens">{formatTokens(tokens)}</span>}
      </span>
      <Bar span={span} range={range} />
      <span class="duration">{formatDuration(span.durationMs)}</span>
    </div>
  );
}
