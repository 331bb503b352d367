import { hash } from 'node:crypto';
import { deflateRawSync, inflateRawSync } from 'node:zlib';
import type { Connection } from '../../storage/connection.ts';

/** Stores the bytes unless they are there already, counts `uses` more uses of them, and returns their id. */
export function keepChunk(connection: Connection, bytes: Uint8Array, uses = 1): number {
  const sha256 = hash('sha256', bytes, 'buffer');
  const known = connection.get<{ id: number }>('SELECT id FROM chunks WHERE sha256 = ?', sha256);
  if (known) {
    connection.run('UPDATE chunks SET uses = uses + ? WHERE id = ?', uses, known.id);
    return known.id;
  }
  const { lastInsertRowid } = connection.prepare('INSERT INTO chunks (sha256, uses) VALUES (?, ?)').run(sha256, uses);
  connection.run('INSERT INTO chunk_bytes VALUES (?, ?)', lastInsertRowid, deflateRawSync(bytes));
  return Number(lastInsertRowid);
}

/** Takes away one use for each time an id is listed. A chunk goes with its last use. */
export function releaseChunks(connection: Connection, ids: readonly number[]): void {
  for (const [id, { length: uses }] of Map.groupBy(ids, (id) => id)) {
    if (connection.run('UPDATE chunks SET uses = uses - ?1 WHERE id = ?2 AND uses > ?1', uses, id) > 0) continue;
    connection.run('DELETE FROM chunks WHERE id = ?', id);
    connection.run('DELETE FROM chunk_bytes WHERE id = ?', id);
  }
}

export function readChunks(connection: Connection, ids: readonly number[]): string {
  const pieces = ids.map((id) => {
    const row = connection.get<{ deflated: Uint8Array }>('SELECT deflated FROM chunk_bytes WHERE id = ?', id);
    if (!row) throw new Error('Part of this trace is no longer in the store.');
    return inflateRawSync(row.deflated);
  });
  return Buffer.concat(pieces).toString();
}
