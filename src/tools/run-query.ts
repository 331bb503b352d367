import { isRefusal } from '../documents/document.ts';
import { splitTableName } from '../documents/tables/data-files.ts';
import { describeTotal, nameOfResult, type QueryResult, type ResultValue } from '../documents/tables/result.ts';
import type { Source } from '../prompt/source.ts';
import type { Allowed, Page } from '../retrieval/query/requests.ts';
import { readStatement } from '../retrieval/query/sql.ts';
import { type Access, allowedFile, refusalError } from './read-allowed.ts';
import type { ToolOutput } from './tool.ts';

/** What a turn keeps of a result, for its table. */
export const KEPT_PAGE: Page = { rows: 1000, characters: 200_000 };
/** What the model gets of it. More rows than this want a narrower query, not more tokens. */
const SENT_ROWS = 200;

/** Runs read-only SQL on the files that the scope and the gate allow. Rejects with words for the SQL's writer. */
export async function runQuery(sql: string, access: Access, page = KEPT_PAGE): Promise<QueryResult> {
  const tables = readStatement(sql).tables.map((name) => {
    const { path, part } = splitTableName(name);
    return { ...allowedAt(path, access), name, part };
  });
  const result = await access.corpus.query({ sql, tables, page });
  if (isRefusal(result)) throw refusalError(result);
  return result;
}

export function allowedAt(path: string, access: Access): Allowed {
  const file = allowedFile(path, access);
  return { file, isChosen: access.scope.files.includes(file) };
}

/** A result as a source that can be cited, with a line for each row. `forMore` says how to get the rows after a page. */
export function outputOf(result: QueryResult, forMore: (next: number) => string): ToolOutput {
  const { sql, title, columns, total, skipped = 0, files, notes } = result;
  const rows = result.rows.slice(0, SENT_ROWS);
  const last = skipped + rows.length;
  const written = (value: ResultValue, at: number): string =>
    columns[at]?.type === 'number' ? String(value) : JSON.stringify(value);
  const header = [
    `${title}: ${describeTotal(result)}.${last < total ? ` ${forMore(last)}` : ''}`,
    ...notes,
    `Columns: ${columns.map(({ name }) => JSON.stringify(name)).join(', ')}`,
  ];
  const source: Source = {
    ...nameOfResult(result),
    form: rows.length === total ? 'whole' : 'excerpt',
    startLine: skipped + 1,
    endLine: Math.max(last, skipped + 1),
    header: header.join('\n'),
    text: rows.map((row) => row.map(written).join(', ')).join('\n') || '(none)',
    notes: [
      `${sql === undefined ? title : `${title}, by ${sql.replace(/\s+/g, ' ').slice(0, 200)}`}: ${describeTotal(result)}`,
      ...notes,
    ],
    computedFrom: files,
  };
  return { sources: [source], table: result };
}
