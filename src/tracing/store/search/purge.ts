import type { Connection } from '../../../storage/connection.ts';
import { readMark, writeMark } from '../marks.ts';

/**
 * A deleted piece is never found again, but its words stay in the index's pages until those are merged. FTS5 can
 * erase them one by one instead, at a page write for each word, which would stall the deletion of a long conversation.
 */

/** Half a megabyte, and some milliseconds. */
const STEP_PAGES = 128;

/** Asks for the index to be rewritten without what was deleted, starting within this time. */
export function purgeWithin(connection: Connection, milliseconds: number): void {
  writeMark(
    connection,
    'purgeAt',
    Math.min(Date.now() + milliseconds, Number(readMark(connection, 'purgeAt') ?? Infinity)),
  );
}

export function isPurgeDue(connection: Connection): boolean {
  return startsNow(connection) || readMark(connection, 'purging') !== undefined;
}

export function purgeSome(connection: Connection): void {
  const starting = startsNow(connection);
  if (starting) writeMark(connection, 'purgeAt', undefined);
  const changes = (): number => connection.get<{ count: number }>('SELECT total_changes() AS count')?.count ?? 0;
  const before = changes();
  // A negative count begins a merge of all segments, and a positive one goes on with it. Fewer than two changes mean
  // that nothing was left to do.
  connection.exec(`INSERT INTO words (words, rank) VALUES ('merge', ${starting ? -STEP_PAGES : STEP_PAGES})`);
  writeMark(connection, 'purging', changes() - before < 2 ? undefined : 1);
}

function startsNow(connection: Connection): boolean {
  return Number(readMark(connection, 'purgeAt') ?? Infinity) <= Date.now();
}
