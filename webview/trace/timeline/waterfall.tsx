import type { VNode } from 'preact';
import { useLayoutEffect, useMemo, useState } from 'preact/hooks';
import { STATUS_WORDS } from '../../../src/tracing/inspect/labels.ts';
import { ancestorsOf, unfolded, withAncestors } from '../../../src/tracing/inspect/timeline/span-tree.ts';
import type { SpanSummary } from '../../../src/tracing/traces.ts';
import { IconButton } from '../../ui/icon.tsx';
import type { TimelineProps } from './props.ts';
import { SpanList } from './span-list.tsx';
import './waterfall.css';

function isPlain({ kind, status }: SpanSummary): boolean {
  return kind === 'custom' && status !== 'failure';
}

function mentions({ name, kind, status, model = '' }: SpanSummary, words: string): boolean {
  return `${name} ${kind} ${STATUS_WORDS[status]} ${model}`.toLowerCase().includes(words);
}

/** `selection` changes whenever the selected span should be brought into view. */
export function Waterfall({ selection, ...props }: TimelineProps & { readonly selection: object }): VNode {
  const { tree, selected } = props;
  const [search, setSearch] = useState('');
  const [hidePlain, setHidePlain] = useState(false);
  const [folded, setFolded] = useState<ReadonlySet<string>>(new Set());
  const [zoomId, setZoomId] = useState<string>();

  const words = search.trim().toLowerCase();
  const kept = useMemo(
    () => withAncestors(tree, (span) => !(hidePlain && isPlain(span)) && (!words || mentions(span, words))),
    [tree, words, hidePlain],
  );
  const rows = useMemo(() => (words ? kept : unfolded(kept, folded)), [kept, folded, words]);
  const mixed = useMemo(() => new Set(tree.nodes.map(({ span }) => isPlain(span))).size === 2, [tree]);

  useLayoutEffect(() => {
    if (!selected || rows.includes(selected)) return;
    const above = new Set(ancestorsOf(selected).map(({ span }) => span.spanId));
    setFolded(new Set([...folded].filter((id) => !above.has(id))));
    if (kept.includes(selected)) return;
    setSearch('');
    setHidePlain(false);
  }, [selection]);

  const toggle = (spanId: string): void =>
    setFolded(new Set(folded.has(spanId) ? [...folded].filter((id) => id !== spanId) : [...folded, spanId]));
  const foldAll = (): void => {
    const branches = tree.nodes.filter(({ depth, children }) => children.length > 0 && depth > 0);
    setFolded(new Set(folded.size > 0 ? [] : branches.map(({ span }) => span.spanId)));
  };
  const zoom = tree.byId.get(zoomId ?? '')?.span;
  return (
    <>
      <div class="toolbar">
        <input
          type="search"
          aria-label="Find spans"
          placeholder="Find spans by name, kind or status"
          value={search}
          onInput={({ currentTarget }) => setSearch(currentTarget.value)}
        />
        {mixed && (
          <IconButton
            icon="sparkle"
            label="Only AI spans and failures"
            pressed={hidePlain}
            onClick={() => setHidePlain(!hidePlain)}
          />
        )}
        <IconButton
          icon={zoom ? 'zoom-out' : 'zoom-in'}
          label={zoom ? 'Show the whole trace' : 'Zoom to the selected span'}
          onClick={() => setZoomId(zoom ? undefined : selected?.span.spanId)}
        />
        <IconButton
          icon={folded.size > 0 ? 'expand-all' : 'collapse-all'}
          label={folded.size > 0 ? 'Expand all' : 'Collapse all'}
          onClick={foldAll}
        />
      </div>
      {rows.length > 0 ? (
        <SpanList {...props} rows={rows} range={zoom ?? tree} selection={selection} folded={folded} onToggle={toggle} />
      ) : (
        <p class="empty muted">No span matches.</p>
      )}
    </>
  );
}
