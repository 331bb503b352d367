import type { Connection } from '../../storage/connection.ts';

/** A window with no folder has the empty key, which no folder can have. */
const keysOf = (folders: readonly string[]): string[] => (folders.length > 0 ? [...new Set(folders)].sort() : ['']);

/** The place of exactly these folders, made if it is new. */
export function placeOf(connection: Connection, folders: readonly string[]): number {
  const key = JSON.stringify(keysOf(folders));
  const known = connection.get<{ id: number }>('SELECT id FROM places WHERE folders = ?', key);
  return known?.id ?? Number(connection.prepare('INSERT INTO places (folders) VALUES (?)').run(key).lastInsertRowid);
}

/** The place that has the folders of both. */
export function joinPlaces(connection: Connection, a: number, b: number): number {
  if (a === b) return a;
  const rows = connection.all<{ value: string }>(
    'SELECT value FROM places, json_each(folders) WHERE places.id IN (?, ?)',
    a,
    b,
  );
  return placeOf(
    connection,
    rows.map(({ value }) => value),
  );
}

/** The places that a window with these folders lists. */
export function visiblePlaces(connection: Connection, folders: readonly string[]): number[] {
  const rows = connection.all<{ id: number }>(
    `SELECT DISTINCT places.id FROM places, json_each(folders)
     WHERE value IN (SELECT value FROM json_each(?)) ORDER BY 1`,
    JSON.stringify(keysOf(folders)),
  );
  return rows.map(({ id }) => id);
}
