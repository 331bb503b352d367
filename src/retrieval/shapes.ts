import { LRUCache } from 'lru-cache';
import { messageOf } from '../base/log.ts';
import { isRefusal, type Refusal } from '../documents/document.ts';
import type { Shape } from '../documents/tables/shape.ts';
import { MAX_READ_BYTES } from '../workspace/gate/file-kinds.ts';
import type { Gate } from '../workspace/gate/gate.ts';

/** Of a file too large to read at once, so much is looked at: the worker has searches to answer. */
const SAMPLE_CHARACTERS = 4_000_000;
const MAX_SHAPES = 100;

export type FileShape = Shape & { readonly isExport?: true };

/** Returns what gives a data file's shape. It remembers them, as a pin's is asked for on every keystroke. */
export function createShapeReader(gate: Gate): (file: string) => Promise<FileShape | Refusal> {
  const known = new LRUCache<string, FileShape | Refusal>({ max: MAX_SHAPES });
  return async (file) => {
    const stamp = gate.stampOf(file);
    const streamed = await gate.stream(file);
    if (isRefusal(streamed)) return streamed;
    const { path, bytes, hash = stamp, isExport, pieces } = streamed;
    const key = `${file}\0${hash}`;
    const { shapeOf } = await import('../documents/tables/shape.ts');
    let shape = known.get(key);
    try {
      const isPartial = bytes > MAX_READ_BYTES;
      shape ??= { ...shapeOf(path, isPartial ? () => startOf(pieces()) : pieces, isPartial), isExport };
    } catch (error) {
      shape = { file, path, refused: 'unreadable', reason: messageOf(error) };
    }
    if (hash !== undefined) known.set(key, shape);
    return shape;
  };
}

function* startOf(pieces: Iterable<string>): Iterable<string> {
  let [length, quotes] = [0, 0];
  for (const piece of pieces) {
    yield piece;
    length += piece.length;
    quotes += piece.split('"').length - 1;
    // An even count is outside a value of several lines.
    if (length > SAMPLE_CHARACTERS * (quotes % 2 === 0 ? 1 : 2)) return;
  }
}
