import { crc32 } from 'node:zlib';
import { LRUCache } from 'lru-cache';
import { type Document, isRefusal, type Refusal } from '../documents/document.ts';
import type { Piece, Split } from '../documents/passages/piece.ts';
import { split } from '../documents/passages/split.ts';
import { formatOf, isJson } from '../documents/readers/format.ts';
import type { Gate } from '../workspace/gate/gate.ts';
import { cachedSizeOf, MAX_CACHED_CHARACTERS } from '../workspace/gate/reader.ts';

/** A document as it may be sent, with its passages. */
export interface Opened {
  readonly document: Document;
  pieces(): readonly Piece[];
  /** Equal to the index's when the text is the very one that was indexed. */
  readonly checksum: number;
}

interface Derived extends Omit<Opened, 'document'> {
  readonly hash: string;
  readonly note: string | undefined;
}

/** Reads through the gate every time, and remembers only what it worked out from the text. */
export class Documents {
  readonly #gate: Gate;
  /** The gate keeps the same strings, so they cost nothing here. */
  readonly #derived = new LRUCache<string, Derived>({ maxSize: MAX_CACHED_CHARACTERS });

  constructor(gate: Gate) {
    this.#gate = gate;
  }

  async open(file: string): Promise<Opened | Refusal> {
    const document = await this.#gate.read(file);
    if (isRefusal(document)) {
      this.#derived.delete(file);
      return document;
    }
    const known = this.#derived.get(file);
    const derived = known?.hash === document.hash ? known : derive(document);
    this.#derived.set(file, derived, { size: cachedSizeOf(document.text) });
    const { note, pieces, checksum } = derived;
    return { document: note ? { ...document, notes: [...document.notes, note] } : document, pieces, checksum };
  }
}

function derive({ path, text, hash }: Document): Derived {
  // Only JSON is split at once, as its reader must be told when it is broken.
  let parts: Split | undefined = isJson(formatOf(path)) ? split(path, text) : undefined;
  return {
    hash,
    note: parts?.note,
    checksum: crc32(text),
    pieces() {
      parts ??= split(path, text);
      return parts.pieces;
    },
  };
}
