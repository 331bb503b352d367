import type { Connection } from './connection.ts';

/** SQL that takes a store to its next format; entry N yields format N + 1. A released entry is never edited. */
export type Migrations = readonly string[];

export class NewerFormatError extends Error {}

export function formatOf(connection: Connection): number {
  return connection.get<{ user_version: number }>('PRAGMA user_version')?.user_version ?? 0;
}

/** Call before anything that writes, so that a newer version's store stays untouched. */
export function refuseNewerFormat(connection: Connection, migrations: Migrations): void {
  const format = formatOf(connection);
  if (format > migrations.length) {
    throw new NewerFormatError(`it has format ${format}, and this version reads up to format ${migrations.length}`);
  }
}

export function migrate(connection: Connection, migrations: Migrations): void {
  if (formatOf(connection) === migrations.length) return;
  connection.transaction(() => {
    // Read again under the write lock: another window may have migrated meanwhile.
    refuseNewerFormat(connection, migrations);
    for (const sql of migrations.slice(formatOf(connection))) connection.exec(sql);
    connection.exec(`PRAGMA user_version = ${migrations.length}`);
  });
}
