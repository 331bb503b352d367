import type { VNode } from 'preact';
import { useRef } from 'preact/hooks';
import { oneLine, orUnknown } from '../../../src/tracing/inspect/labels.ts';
import type { Bucket } from '../../../src/tracing/inspect/overview.ts';
import { ticksOf } from '../../../src/tracing/inspect/timeline/axis.ts';
import { useSize } from '../controls/use-size.ts';

export interface Measure {
  readonly title: string;
  readonly format: (value: number) => string;
  /** Drawn side by side in each bucket. */
  readonly series: readonly {
    readonly name: string;
    readonly tone: string;
    readonly value: (bucket: Bucket) => number | undefined;
  }[];
  /** The axis reaches at least this far. */
  readonly least?: number;
}

const [HEIGHT, TOP, BOTTOM, LEFT, LINE] = [160, 8, 30, 54, 13];
const MAX_BAR_WIDTH = 28;

/** The average width of a character of the axis labels, to tell how many fit. */
const CHARACTER_WIDTH = 6.2;
/** Of a name that is longer, the start has to do. */
const LABEL_LENGTH = 7;

/** A day is given as `Jan 5`, or as the user's locale has it. */
function shortLabel({ label }: Bucket): string {
  if (!/^\d{4}-\d\d-\d\d$/.test(label)) return label;
  return new Date(`${label}T12:00`).toLocaleDateString(undefined, { month: 'short', day: 'numeric' });
}

/** A small bar chart. A value that is not known gets a question mark, never an empty bar. */
export function Chart({ measure, buckets }: { readonly measure: Measure; readonly buckets: readonly Bucket[] }): VNode {
  const { title, format, series, least = 0 } = measure;
  const box = useRef<HTMLElement>(null);
  const { width } = useSize(box);
  const values = buckets.flatMap((bucket) => series.flatMap(({ value }) => value(bucket) ?? []));
  const max = Math.max(least, ...values);
  const y = (value: number): number => HEIGHT - BOTTOM - (value / (max || 1)) * (HEIGHT - TOP - BOTTOM);
  const slot = Math.max(0, width - LEFT) / buckets.length;
  const barWidth = Math.min(MAX_BAR_WIDTH, (slot * 0.76) / series.length);
  const labels = buckets.map(shortLabel);
  const labelWidth = Math.min(LABEL_LENGTH, Math.max(...labels.map(({ length }) => length))) * CHARACTER_WIDTH + 4;
  // Labels that are too wide for their bars take turns on two lines, before any is left out.
  const rows = labelWidth > slot ? 2 : 1;
  const labelEvery = Math.ceil(labelWidth / Math.max(1, slot * rows));

  const drawBucket = (bucket: Bucket, index: number): VNode => {
    const middle = LEFT + slot * (index + 0.5);
    const told = series.map(({ name, value }) => `${name}: ${orUnknown(value(bucket), format)}`);
    const room = Math.max(LABEL_LENGTH, Math.floor((slot * labelEvery * rows) / CHARACTER_WIDTH) - 1);
    return (
      <g key={bucket.label} class="bucket">
        <title>{[oneLine(bucket.label), ...told].join('\n')}</title>
        <rect class="slot" x={middle - slot / 2} y={0} width={slot} height={HEIGHT - BOTTOM} />
        {series.map(({ name, tone, value }, at) => {
          const [amount, x] = [value(bucket), middle + barWidth * (at - series.length / 2)];
          if (amount === undefined)
            return (
              <text key={name} x={x + barWidth / 2} y={y(0) - 4}>
                ?
              </text>
            );
          const height = amount > 0 ? Math.max(1, y(0) - y(amount)) : 0;
          return (
            <rect
              key={name}
              class={`tone-${tone}`}
              x={x}
              y={y(0) - height}
              width={barWidth * 0.92}
              height={height}
              rx={1.5}
            />
          );
        })}
        {index % labelEvery === 0 && (
          <text x={middle} y={HEIGHT - BOTTOM + LINE * (1 + ((index / labelEvery) % rows))}>
            {oneLine(shortLabel(bucket), room)}
          </text>
        )}
      </g>
    );
  };

  return (
    <div class="chart">
      <figure ref={box}>
        <figcaption>
          <h2>{title}</h2>
          {series.length > 1 &&
            series.map(({ name, tone }) => (
              <span key={name} class={`legend muted tone-${tone}`}>
                {name}
              </span>
            ))}
        </figcaption>
        <svg width={width} height={HEIGHT} role="img" aria-label={`${title}. The table below has the same figures.`}>
          {values.length === 0 && (
            <text x={(LEFT + width) / 2} y={HEIGHT / 2}>
              Unknown: no trace reported it
            </text>
          )}
          {ticksOf(values.length > 0 ? max : 0, 4).map((tick) => (
            <g key={tick} class="tick">
              <line x1={LEFT} x2={width} y1={y(tick)} y2={y(tick)} />
              <text x={LEFT - 6} y={y(tick) + 4}>
                {values.length > 0 && format(tick)}
              </text>
            </g>
          ))}
          {buckets.map(drawBucket)}
        </svg>
      </figure>
    </div>
  );
}
