// Changing these, or the table below, loses nothing, but new content would no longer share chunks with old.

/** Smaller chunks would cost more in rows and look-ups than they save. */
const MIN_BYTES = 2048;
/** Ten bits: a cut comes about 1 kB after the minimum. High bits, as they depend on the most bytes. */
const CUT_MASK = 0xffc00000;
/** Text that repeats one short pattern may never reach a cut. */
const MAX_BYTES = 16_384;
/** Each step shifts the hash by one bit, so it holds the last 32 bytes. */
const WINDOW_BYTES = 32;

/** A fixed scrambled number for each byte. */
const GEAR = Int32Array.from({ length: 256 }, (_, byte) => {
  const mixed = Math.imul(byte + 1, 0x9e3779b1);
  return Math.imul(mixed ^ (mixed >>> 15), 0x85ebca6b);
});

/**
 * Cuts bytes at points chosen by the bytes themselves (a gear hash), so that a pinned file falls into the same
 * chunks wherever it sits in a request.
 */
export function cutIntoChunks(bytes: Uint8Array): Uint8Array[] {
  const chunks: Uint8Array[] = [];
  for (let start = 0; start < bytes.length; ) {
    const end = nextCut(bytes, start);
    chunks.push(bytes.subarray(start, end));
    start = end;
  }
  return chunks;
}

function nextCut(bytes: Uint8Array, start: number): number {
  const earliest = start + MIN_BYTES;
  const latest = Math.min(start + MAX_BYTES, bytes.length);
  let hash = 0;
  for (let at = earliest - WINDOW_BYTES; at < latest; at++) {
    hash = ((hash << 1) + (GEAR[bytes[at] as number] as number)) | 0;
    if ((hash & CUT_MASK) === 0 && at >= earliest) return at;
  }
  return latest;
}
