import { crc32 } from 'node:zlib';
import { LRUCache } from 'lru-cache';
import { type Document, isRefusal, type Refusal } from '../documents/document.ts';
import type { Piece, Split } from '../documents/passages/piece.ts';
import { split } from '../documents/passages/split.ts';
import { formatOf, isCode, isJson } from '../documents/readers/format.ts';
import type { Structure } from '../documents/syntax/structure.ts';
import { cachedSizeOf, MAX_CACHED_CHARACTERS } from '../workspace/gate/reader.ts';
import type { IndexParts } from './index/backlog.ts';
import type { Parsing } from './index/parsing.ts';

/** A document as it may be sent, with its passages. */
export interface Opened {
  readonly document: Document;
  /** As the index has them, be the document parsed or not. */
  pieces(): readonly Piece[];
  /** Equal to the index's when the text is the very one that was indexed. */
  readonly checksum: number;
}

interface Derived {
  readonly hash: string;
  readonly checksum: number;
  /** By the shapes of its lines, and by its structure. */
  plain?: Split;
  parsed?: Split;
  structure?: Structure;
}

/** Reads through the gate every time, and remembers only what it worked out from the text. */
export class Documents {
  readonly #parts: IndexParts;
  readonly #parsing: Parsing;
  /** The gate keeps the same strings, so they cost nothing here. */
  readonly #derived = new LRUCache<string, Derived>({ maxSize: MAX_CACHED_CHARACTERS });

  constructor(parts: IndexParts, parsing: Parsing) {
    this.#parts = parts;
    this.#parsing = parsing;
  }

  async open(file: string): Promise<Opened | Refusal> {
    const document = await this.#parts.gate.read(file);
    if (isRefusal(document)) {
      this.#derived.delete(file);
      return document;
    }
    const { path, text } = document;
    const derived = this.#derivedFrom(document);
    const plain = (): Split => (derived.plain ??= split(path, text));
    // Only JSON is split at once, as its reader must be told when it is broken.
    const note = isJson(formatOf(path)) ? plain().note : undefined;
    return {
      document: note ? { ...document, notes: [...document.notes, note] } : document,
      checksum: derived.checksum,
      pieces: () => {
        const structure = this.#parts.index.current(file)?.isParsed ? this.knownStructureOf(document) : undefined;
        return structure ? this.#piecesBy(structure, document) : plain().pieces;
      },
    };
  }

  /** The same, with passages that do not depend on how far the index is. */
  async openParsed(file: string): Promise<Opened | Refusal> {
    const opened = await this.open(file);
    if (isRefusal(opened) || !isCode(formatOf(opened.document.path))) return opened;
    const structure = await this.structureOf(opened.document);
    return { ...opened, pieces: () => this.#piecesBy(structure, opened.document) };
  }

  /** Parses the document, unless that has been done. */
  async structureOf(document: Document): Promise<Structure> {
    const derived = this.#derivedFrom(document);
    derived.structure = this.knownStructureOf(document) ?? (await this.#parsing.parse(document.path, document.text));
    return derived.structure;
  }

  knownStructureOf(document: Document): Structure | undefined {
    const derived = this.#derivedFrom(document);
    derived.structure ??= this.#parts.index.structureOf(document.file, derived.checksum);
    return derived.structure;
  }

  #piecesBy({ landmarks }: Structure, document: Document): readonly Piece[] {
    const derived = this.#derivedFrom(document);
    derived.parsed ??= split(document.path, document.text, landmarks);
    return derived.parsed.pieces;
  }

  #derivedFrom({ file, text, hash }: Document): Derived {
    const known = this.#derived.get(file);
    const derived = known?.hash === hash ? known : { hash, checksum: crc32(text) };
    this.#derived.set(file, derived, { size: cachedSizeOf(text) });
    return derived;
  }
}
