import type { QueryResult, ResultValue } from '../../../src/documents/tables/result.ts';

type Rows = QueryResult['rows'];

export interface Order {
  readonly column: number;
  readonly isDescending: boolean;
}

/** Missing values come last in either direction. */
export function sorted({ columns, rows }: QueryResult, order: Order | undefined): Rows {
  if (!order) return rows;
  const isNumeric = columns[order.column]?.type === 'number';
  const collator = new Intl.Collator(undefined, { numeric: true });
  // An integer that is too large for a number is a string, and compares exactly as a BigInt.
  const exact = (value: string | number): number | bigint =>
    /^-?\d+$/.test(String(value)) ? BigInt(value) : Number(value);
  const compare = (a: ResultValue = null, b: ResultValue = null): number => {
    if (a === null || b === null) return Number(a === null) - Number(b === null);
    const ascending = isNumeric
      ? Number(exact(a) > exact(b)) - Number(exact(a) < exact(b))
      : collator.compare(String(a), String(b));
    return order.isDescending ? -ascending : ascending;
  };
  return rows.toSorted((a, b) => compare(a[order.column], b[order.column]));
}

export interface Series {
  /** Each row's value, and zero, as shares of the way from the least to the most. */
  readonly shares: readonly number[];
  readonly zero: number;
  readonly least: number;
  readonly most: number;
}

/** A result is a series when it is whole, and gives one number for each of several labels. */
export function seriesOf({ columns, total }: QueryResult, rows: Rows): Series | undefined {
  if (columns.length !== 2 || columns[1]?.type !== 'number' || rows.length < 2 || rows.length < total) return undefined;
  const values = rows.map(([, value]) => Number(value ?? Number.NaN));
  if (!values.every(Number.isFinite) || new Set(rows.map(([label]) => label)).size < rows.length) return undefined;
  const [least, most] = [Math.min(0, ...values), Math.max(0, ...values)];
  const shareOf = (value: number): number => (value - least) / (most - least || 1);
  return { shares: values.map(shareOf), zero: shareOf(0), least, most };
}
