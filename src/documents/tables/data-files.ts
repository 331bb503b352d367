import { formatOf } from '../readers/format.ts';
import { readerOf } from '../readers/reader.ts';

type DataFormat = 'delimited' | 'json' | 'json-lines' | 'yaml' | 'sheets';

export const DATA_FORMATS = 'JSON, JSON Lines, CSV, TSV, YAML and Excel';

/** Lock files whose names do not tell their format. */
const JSON_LOCKS = /(?:^|[/\\])(?:composer|pipfile|flake|deno|bun)\.lock$/i;
const YAML_LOCKS = /(?:^|[/\\])(?:pubspec|podfile)\.lock$/i;

/** How a file's rows are read, if it holds any. */
export function dataFormatOf(path: string): DataFormat | undefined {
  if (readerOf(path) === 'Excel') return 'sheets';
  const format = formatOf(path);
  if (format === 'table') return 'delimited';
  if (format === 'json-lines') return format;
  if (format === 'json' || JSON_LOCKS.test(path)) return 'json';
  return /\.ya?ml$/i.test(path) || YAML_LOCKS.test(path) ? 'yaml' : undefined;
}

/** `shop.json#/orders` is a path and a part. A path may hold `#` itself, so the first that ends a data file counts. */
export function splitTableName(name: string): { readonly path: string; readonly part: string } {
  for (let at = name.indexOf('#'); at >= 0; at = name.indexOf('#', at + 1)) {
    if (dataFormatOf(name.slice(0, at))) return { path: name.slice(0, at), part: name.slice(at + 1) };
  }
  return { path: name, part: '' };
}

/** A table's or a column's name as SQL must have it. */
export function quoted(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}
