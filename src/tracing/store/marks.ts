import type { Connection } from '../../storage/connection.ts';

/** What background work must remember across windows and restarts. */
type Mark =
  /** When the search index is next to be purged, and whether a purge is under way. */
  | 'purgeAt'
  | 'purging'
  /** The user's own prices, as the stored costs were computed with. */
  | 'prices';

export function readMark(connection: Connection, name: Mark): string | number | undefined {
  return connection.get<{ value: string | number }>('SELECT value FROM marks WHERE name = ?', name)?.value;
}

export function writeMark(connection: Connection, name: Mark, value: string | number | undefined): void {
  if (value === undefined) connection.run('DELETE FROM marks WHERE name = ?', name);
  else connection.run('INSERT OR REPLACE INTO marks VALUES (?, ?)', name, value);
}
