import type { VNode } from 'preact';
import { formatDuration } from '../../../src/base/format.ts';
import { textOf } from '../../../src/tracing/dialects/read/fields.ts';
import { oneLine } from '../../../src/tracing/inspect/labels.ts';
import type { SpanDetail } from '../../../src/tracing/traces.ts';
import { Some } from '../controls/some.tsx';
import { Sections } from './content.tsx';
import { Fold } from './fold.tsx';
import { LongText } from './long-text.tsx';

const VALUE_LINES = 3;

/** So that `prompt.2` comes before `prompt.10`. */
const byName = new Intl.Collator('en', { numeric: true }).compare;

function Pairs({ values }: { readonly values: Readonly<Record<string, unknown>> }): VNode {
  const drawPair = (key: string): VNode => (
    <div key={key}>
      <dt>
        {oneLine(key)
          .split(/(?<=\.)/)
          .flatMap((part) => [part, <wbr />])}
      </dt>
      <dd>
        <LongText text={textOf(values[key]) ?? 'null'} title={key} look="code" lines={VALUE_LINES} />
      </dd>
    </div>
  );
  const keys = Object.keys(values).sort(byName);
  if (keys.length === 0) return <p class="muted">None.</p>;
  return <Some items={keys}>{(shown) => <dl class="pairs">{shown.map(drawPair)}</dl>}</Some>;
}

export function Attributes({ detail, traceId }: { readonly detail: SpanDetail; readonly traceId: string }): VNode {
  const { spanId, parentId, startedAt, attributes, resource } = detail;
  const started = new Date(startedAt).toJSON();
  const identity = { 'trace id': traceId, 'span id': spanId, ...(parentId && { 'parent id': parentId }), started };
  return (
    <Sections
      sections={[
        ['Attributes', <Pairs values={attributes} />],
        ['Span', <Pairs values={identity} />],
        ['Resource', <Pairs values={resource} />],
      ]}
    />
  );
}

export function Events({ detail: { events, startedAt } }: { readonly detail: SpanDetail }): VNode {
  const drawEvent = ({ name, at, attributes }: SpanDetail['events'][number], index: number): VNode => (
    <Fold key={index} heading={`${oneLine(name, 80)} at ${formatDuration(at - startedAt)}`} open={index < 5}>
      <Pairs values={attributes} />
    </Fold>
  );
  if (events.length === 0) return <p class="muted">This span has no events.</p>;
  return <Some items={events}>{(shown) => shown.map(drawEvent)}</Some>;
}
