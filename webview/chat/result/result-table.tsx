import type { VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { delimitedText } from '../../../src/documents/tables/export.ts';
import { describeTotal, nameOfResult, type QueryResult } from '../../../src/documents/tables/result.ts';
import { Icon, IconButton } from '../../ui/icon.tsx';
import { Note } from '../controls/note.tsx';
import { host } from '../host.ts';
import { type Order, type Series, seriesOf, sorted } from './series.ts';
import './result-table.css';

/** The answer follows the table, and should not be pushed out of sight. */
const FIRST_ROWS = 8;
const ROWS_PER_PAGE = 100;
const MAX_CELL_CHARACTERS = 300;

/** What a query or a comparison computed. A short series has a bar in each row, and a long one a chart above. */
export function ResultTable({ result }: { readonly result: QueryResult }): VNode {
  const [order, setOrder] = useState<Order>();
  const [limit, setLimit] = useState(FIRST_ROWS);
  const { id, title, columns, total, notes } = result;
  const rows = useMemo(() => sorted(result, order), [id, order]);
  const series = useMemo(() => seriesOf(result, rows), [rows]);
  const bars = rows.length <= FIRST_ROWS ? series : undefined;
  const kept = rows.length < total ? `the ${rows.length.toLocaleString('en-US')} rows that were kept` : 'the rows';
  const sortBy = (column: number): void =>
    setOrder(
      order?.column !== column
        ? { column, isDescending: false }
        : order.isDescending
          ? undefined
          : { column, isDescending: true },
    );
  const directionOf = (column: number): 'ascending' | 'descending' | undefined =>
    order?.column !== column ? undefined : order.isDescending ? 'descending' : 'ascending';

  return (
    <div class="result">
      {series && !bars && <Chart series={series} result={{ ...result, rows }} />}
      {rows.length > 0 && (
        // biome-ignore lint/a11y/noNoninteractiveTabindex: a wide table scrolls, so the keyboard must reach it
        <div class="result-box" tabIndex={0}>
          <table aria-label={title}>
            <thead>
              <tr>
                {columns.map(({ name, type }, at) => (
                  <th key={at} scope="col" class={type} aria-sort={directionOf(at)}>
                    <button type="button" title={`Sort ${kept} by ${name}`} onClick={() => sortBy(at)}>
                      <span class="ellipsis">{name}</span>
                      {directionOf(at) && <Icon name={order?.isDescending ? 'arrow-small-down' : 'arrow-small-up'} />}
                    </button>
                  </th>
                ))}
                {bars && <td class="result-bar" />}
              </tr>
            </thead>
            <tbody>
              {rows.slice(0, limit).map((row, index) => (
                <tr key={index}>
                  {row.map((value, at) => {
                    const text = String(value ?? (result.sql ? 'NULL' : '')).slice(0, MAX_CELL_CHARACTERS);
                    return (
                      <td key={at} class={`${columns[at]?.type}${value === null ? ' muted' : ''}`} title={text}>
                        {text}
                      </td>
                    );
                  })}
                  {bars && <Bar from={bars.zero} to={bars.shares[index] ?? 0} />}
                </tr>
              ))}
            </tbody>
          </table>
        </div>
      )}
      <div class="result-footer">
        <span class="muted">
          {describeTotal(result)}
          {rows.length < total && `, ${rows.length.toLocaleString('en-US')} kept`}
        </span>
        {rows.length > limit && (
          <button type="button" class="link" onClick={() => setLimit(limit + ROWS_PER_PAGE)}>
            Show more
          </button>
        )}
        <span class="result-actions">
          <IconButton
            icon="copy"
            label={`Copy ${kept}`}
            onClick={() => host.post({ type: 'copy', text: delimitedText({ columns, rows }, '\t') })}
          />
          <IconButton
            icon="save"
            label={`Save ${kept} as CSV`}
            onClick={() => host.post({ type: 'saveCsv', text: delimitedText({ columns, rows }, ',') })}
          />
          <IconButton
            icon="go-to-file"
            label="Open the result in the editor"
            onClick={() => host.post({ type: 'openFile', file: nameOfResult(result).file })}
          />
        </span>
      </div>
      {notes.map((note) => (
        <Note key={note} icon="info">
          {note}
        </Note>
      ))}
    </div>
  );
}

function Bar({ from, to }: { readonly from: number; readonly to: number }): VNode {
  return (
    <td class="result-bar">
      <svg viewBox="0 0 1 1" preserveAspectRatio="none" aria-hidden="true">
        <rect x={Math.min(from, to)} width={Math.abs(to - from)} height={1} />
      </svg>
    </td>
  );
}

function Chart({ series, result }: { readonly series: Series; readonly result: QueryResult }): VNode {
  const { shares, zero, least, most } = series;
  const { columns, rows } = result;
  const subject = `${columns[1]?.name} by ${columns[0]?.name}, from ${least} to ${most}`;
  return (
    <figure class="result-chart">
      <figcaption class="muted ellipsis">{subject}</figcaption>
      <svg viewBox={`0 0 ${shares.length} 1`} preserveAspectRatio="none" role="img" aria-label={subject}>
        {shares.map((share, at) => (
          <rect key={at} x={at + 0.1} y={1 - Math.max(share, zero)} width={0.8} height={Math.abs(share - zero)}>
            <title>{rows[at]?.join(': ')}</title>
          </rect>
        ))}
      </svg>
      <div class="muted">
        <span class="ellipsis">{rows[0]?.[0]}</span>
        <span class="ellipsis">{rows.at(-1)?.[0]}</span>
      </div>
    </figure>
  );
}
