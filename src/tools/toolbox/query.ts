import * as z from 'zod/mini';
import { DATA_FORMATS } from '../../documents/tables/data-files.ts';
import { LIMITS } from '../../retrieval/query/requests.ts';
import { outputOf, runQuery } from '../run-query.ts';
import { defineTool } from '../tool.ts';

const SUMMARY_CHARACTERS = 120;

export const query = defineTool({
  name: 'query',
  description:
    `Count, sum, filter or join ${DATA_FORMATS} files of any size with a SQLite SELECT; never estimate from excerpts. ` +
    `A table is a quoted path: FROM "runs.csv", FROM "shop.json#/orders", FROM "book.xlsx#Sheet1". A record's keys are its columns, and an ` +
    `object's own keys are the column "key". Reach nested values with ->> and json_each. Divide with 1.0 *.`,
  arguments: z.strictObject({ sql: z.string().check(z.minLength(1), z.maxLength(20_000)) }),
  deadlineMs: LIMITS.readMs + LIMITS.computeMs,
  summary({ sql }) {
    const line = sql.replace(/\s+/g, ' ').trim();
    return `Query ${line.length > SUMMARY_CHARACTERS ? `${line.slice(0, SUMMARY_CHARACTERS).toWellFormed()}…` : line}`;
  },
  run: async ({ sql }, context) =>
    outputOf(
      await runQuery(sql, context),
      (sent) => `These are the first ${sent}: aggregate, or use LIMIT and OFFSET.`,
    ),
});
