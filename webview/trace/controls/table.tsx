import type { ComponentChild, VNode } from 'preact';
import { Some } from './some.tsx';
import './table.css';

interface Column<Row> {
  readonly name: string;
  readonly cell: (row: Row) => ComponentChild;
  /** Words rather than a figure: set to the left, and free to wrap. */
  readonly words?: boolean;
}

interface TableProps<Row> {
  readonly label: string;
  readonly rows: readonly Row[];
  /** The first names its row. */
  readonly columns: readonly Column<Row>[];
}

export function Table<Row>({ label, rows, columns }: TableProps<Row>): VNode {
  const classOf = ({ words }: Column<Row>, at: number): string | undefined =>
    words || at === 0 ? undefined : 'figure';
  const drawRow = (row: Row, index: number): VNode => (
    <tr key={index}>
      {columns.map((column, at) =>
        at === 0 ? (
          <th key={at} scope="row">
            {column.cell(row)}
          </th>
        ) : (
          <td key={at} class={classOf(column, at)}>
            {column.cell(row)}
          </td>
        ),
      )}
    </tr>
  );
  return (
    <Some items={rows}>
      {(shown) => (
        // biome-ignore lint/a11y/noNoninteractiveTabindex: a wide table scrolls, so the keyboard must reach it
        <section class="table-box" aria-label={`${label} table`} tabIndex={0}>
          <table>
            <thead>
              <tr>
                {columns.map((column, at) => (
                  <th key={at} scope="col" class={classOf(column, at)}>
                    {column.name}
                  </th>
                ))}
              </tr>
            </thead>
            <tbody>{shown.map(drawRow)}</tbody>
          </table>
        </section>
      )}
    </Some>
  );
}
