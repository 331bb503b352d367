import { crc32 } from 'node:zlib';
import { type Document, isRefusal, type Refusal } from '../documents/document.ts';
import type { Piece, Split } from '../documents/passages/piece.ts';
import { split } from '../documents/passages/split.ts';
import { formatOf, isJson } from '../documents/readers/format.ts';
import { withoutBinaryOutput } from '../documents/readers/notebook.ts';
import type { Gate } from '../workspace/gate/gate.ts';

/** Holds the hits of many turns, and a large JSON file or two. The gate keeps the same strings, so they cost nothing. */
const MAX_CACHED_CHARACTERS = 48_000_000;
const MAX_CACHED_DOCUMENTS = 2000;

/** A document as it may be sent, with its passages. */
export interface Opened {
  readonly document: Document;
  pieces(): readonly Piece[];
  /** Equal to the index's when the text is the very one that was indexed. */
  readonly checksum: number;
}

interface Derived extends Omit<Opened, 'document'> {
  readonly sourceHash: string;
  readonly weight: number;
  readonly content: Pick<Document, 'text' | 'hash' | 'notes'>;
}

/** Reads through the gate every time, and remembers only what it worked out from the text. */
export class Documents {
  readonly #gate: Gate;
  readonly #derived = new Map<string, Derived>();
  #weight = 0;

  constructor(gate: Gate) {
    this.#gate = gate;
  }

  async open(file: string): Promise<Opened | Refusal> {
    const reading = await this.#gate.read(file);
    const known = this.#take(file);
    if (isRefusal(reading)) return reading;
    const derived = known?.sourceHash === reading.hash ? known : derive(reading);
    this.#derived.set(file, derived);
    this.#weight += derived.weight;
    for (const oldest of this.#derived.keys()) {
      if (oldest === file || (this.#weight <= MAX_CACHED_CHARACTERS && this.#derived.size <= MAX_CACHED_DOCUMENTS))
        break;
      this.#take(oldest);
    }
    const { content, pieces, checksum } = derived;
    return { document: { ...reading, ...content, notes: [...reading.notes, ...content.notes] }, pieces, checksum };
  }

  #take(file: string): Derived | undefined {
    const derived = this.#derived.get(file);
    this.#derived.delete(file);
    this.#weight -= derived?.weight ?? 0;
    return derived;
  }
}

function derive(source: Document): Derived {
  const { path, text, hash, notes } = withoutBinaryOutput({ ...source, notes: [] });
  // Only JSON is split at once, as its reader must be told when it is broken.
  let parts: Split | undefined = isJson(formatOf(path)) ? split(path, text) : undefined;
  return {
    sourceHash: source.hash,
    weight: text.length,
    content: { text, hash, notes: parts?.note ? [...notes, parts.note] : notes },
    checksum: crc32(text),
    pieces() {
      parts ??= split(path, text);
      return parts.pieces;
    },
  };
}
