import { brotliCompressSync, brotliDecompressSync, constants } from 'node:zlib';
import type { Connection } from '../../../storage/connection.ts';

/** The chunks that are new in one write are compressed together, since a turn holds each passage two or three times. */

/** A turn's new text fits one pack, and unpacking one for a single chunk takes about a millisecond. */
export const PACK_BYTES = 128 * 1024;

/** The fastest level that looks for repeats across a whole pack. */
const BROTLI = { params: { [constants.BROTLI_PARAM_QUALITY]: 2, [constants.BROTLI_PARAM_LGWIN]: 18 } };

interface Location {
  readonly pack: number;
  readonly start: number;
  readonly length: number;
}

export function writePack(connection: Connection, id: number, chunks: readonly Uint8Array[]): void {
  connection.run('INSERT OR REPLACE INTO packs VALUES (?, ?)', id, brotliCompressSync(Buffer.concat(chunks), BROTLI));
}

/** Writes a pack again with only the chunks that are left, so that deleted text is really gone. */
export function repack(connection: Connection, pack: number): void {
  const left = connection.all<Location & { id: number }>('SELECT id, start, length FROM chunks WHERE pack = ?', pack);
  if (left.length === 0) {
    connection.run('DELETE FROM packs WHERE id = ?', pack);
    return;
  }
  const bytes = readPack(connection, pack);
  let next = 0;
  const chunks = left.map(({ id, start, length }) => {
    connection.run('UPDATE chunks SET start = ? WHERE id = ?', next, id);
    next += length;
    return bytes.subarray(start, start + length);
  });
  writePack(connection, pack, chunks);
}

/** Returns a function that joins chunks into their text. It unpacks each pack once, so use it for one read only. */
export function chunkReader(connection: Connection): (ids: readonly number[]) => string {
  const packs = new Map<number, Buffer>();
  function bytesOf(id: number): Buffer {
    const { pack, start, length } = present(
      connection.get<Location>('SELECT pack, start, length FROM chunks WHERE id = ?', id),
    );
    const bytes = packs.get(pack) ?? readPack(connection, pack);
    packs.set(pack, bytes);
    return bytes.subarray(start, start + length);
  }
  return (ids) => Buffer.concat(ids.map(bytesOf)).toString();
}

function readPack(connection: Connection, id: number): Buffer {
  return brotliDecompressSync(
    present(connection.get<{ brotli: Uint8Array }>('SELECT brotli FROM packs WHERE id = ?', id)).brotli,
  );
}

function present<Row>(row: Row | undefined): Row {
  if (!row) throw new Error('Part of this trace is missing from the store.');
  return row;
}
