import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { formatCost, formatCount, formatDuration, formatShare, formatTokens } from '../../../src/base/format.ts';
import type { OverviewPage } from '../../../src/hosts/vscode/protocol/trace.ts';
import { formatExact, oneLine, orUnknown } from '../../../src/tracing/inspect/labels.ts';
import type { Bucket, Dimension, Statistics } from '../../../src/tracing/inspect/overview.ts';
import { Figures, Link, spentText } from '../controls/figures.tsx';
import { Table } from '../controls/table.tsx';
import { Tabs } from '../controls/tabs.tsx';
import { host } from '../host.ts';
import { Chart, type Measure } from './chart.tsx';
import './overview.css';

/** More bars than a month has days could not be told apart. The table has them all. */
const MAX_BARS = 31;

const RANGES = [
  ['All time', undefined],
  ['Last 24 hours', 1],
  ['Last 7 days', 7],
  ['Last 30 days', 30],
] as const;
const DIMENSIONS: readonly [Dimension, string][] = [
  ['day', 'Day'],
  ['model', 'Model'],
  ['profile', 'Profile version'],
];

const MEASURES: readonly Measure[] = [
  {
    title: 'Latency',
    format: formatDuration,
    series: [
      { name: 'Median', tone: 'blue', value: (it) => it.medianMs },
      { name: '95th percentile', tone: 'orange', value: (it) => it.p95Ms },
    ],
  },
  {
    title: 'Tokens',
    format: formatTokens,
    series: [
      { name: 'In', tone: 'blue', value: (it) => it.usage.input },
      { name: 'Out', tone: 'orange', value: (it) => it.usage.output },
    ],
  },
  {
    title: 'Cache share',
    format: formatShare,
    least: 1,
    series: [{ name: 'Cached', tone: 'green', value: (it) => it.cacheShare }],
  },
  { title: 'Cost', format: formatCost, series: [{ name: 'Cost', tone: 'blue', value: (it) => it.cost }] },
  {
    title: 'Traces',
    format: formatExact,
    least: 4,
    series: [{ name: 'Traces', tone: 'blue', value: (it) => it.traces }],
  },
  {
    title: 'Errors',
    format: formatExact,
    least: 4,
    series: [{ name: 'Errors', tone: 'red', value: (it) => it.errors }],
  },
];

const COLUMNS: readonly { readonly name: string; readonly cell: (it: Statistics) => string }[] = [
  { name: 'Traces', cell: (it) => formatExact(it.traces) },
  { name: 'Errors', cell: (it) => formatExact(it.errors) },
  { name: 'Median', cell: (it) => orUnknown(it.medianMs, formatDuration) },
  { name: '95th percentile', cell: (it) => orUnknown(it.p95Ms, formatDuration) },
  { name: 'Tokens in', cell: (it) => spentText(it, 'input') },
  { name: 'Tokens out', cell: (it) => spentText(it, 'output') },
  { name: 'Cached', cell: (it) => orUnknown(it.cacheShare, formatShare) },
  { name: 'Cost', cell: (it) => spentText(it, 'cost') },
];

function drawBuckets(buckets: readonly Bucket[], dimension: Dimension, name: string): VNode {
  // Models come most used first, and the others oldest first.
  const charted = dimension === 'model' ? buckets.slice(0, MAX_BARS) : buckets.slice(-MAX_BARS);
  return (
    <>
      <div class="charts">
        {MEASURES.map((measure) => (
          <Chart key={measure.title} measure={measure} buckets={charted} />
        ))}
      </div>
      {charted.length < buckets.length && (
        <p class="muted">
          The charts show {MAX_BARS} of the table’s {buckets.length} rows.
        </p>
      )}
      <Table<Bucket>
        label={name}
        rows={dimension === 'model' ? buckets : buckets.toReversed()}
        columns={[{ name, cell: ({ label }) => oneLine(label, 60) }, ...COLUMNS]}
      />
    </>
  );
}

export function OverviewView({ page: { overview, days, filter } }: { readonly page: OverviewPage }): VNode {
  const { total, by, truncated } = overview;
  const [tab, setTab] = useState(host.saved().grouping ?? '');
  useEffect(() => host.save({ grouping: tab }), [tab]);
  const tabs = DIMENSIONS.map(([dimension, name]) => ({
    name: `By ${name.toLowerCase()}`,
    draw: () => drawBuckets(by[dimension], dimension, name),
  }));
  return (
    <main class="sheet overview">
      <div class="title-row">
        <h1>Trace Overview</h1>
        <select
          aria-label="Period"
          value={days ?? ''}
          onChange={({ currentTarget }) => host.post({ type: 'range', days: Number(currentTarget.value) || undefined })}
        >
          {RANGES.map(([name, value]) => (
            <option key={name} value={value ?? ''}>
              {name}
            </option>
          ))}
        </select>
      </div>
      <div class="byline muted">
        <Link onClick={() => host.post({ type: 'filter' })}>{filter ? `Filter: ${filter}` : 'Filter…'}</Link>
        {truncated && <span>Only the newest {formatExact(total.traces)} traces are counted.</span>}
        {total.computed && <span>Costs that no span reported are computed from prices.</span>}
        {total.unpriced > 0 && <span>The cost of {formatCount(total.unpriced, 'trace')} is unknown.</span>}
      </div>
      {total.traces === 0 ? (
        <p class="muted">
          {filter || days
            ? 'No trace matches this period and filter.'
            : 'Ask a question or import traces, and their figures appear here.'}
        </p>
      ) : (
        <>
          <Figures figures={COLUMNS.map(({ name, cell }) => [name, cell(total)])} />
          <Tabs label="Grouping" tabs={tabs} current={tab} onChange={setTab} />
        </>
      )}
    </main>
  );
}
