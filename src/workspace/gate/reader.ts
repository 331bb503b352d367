import type { Stats } from 'node:fs';
import { formatCount } from '../../base/format.ts';
import { sha256 } from '../../base/hash.ts';
import type { Document } from '../../documents/document.ts';
import { type Decoded, decode, normaliseLineEnds } from '../../documents/encodings/decode.ts';
import { readBytes, stampOf } from '../disk.ts';
import { maskSecrets } from '../secrets/mask.ts';
import { secretByContent } from '../secrets/secret-files.ts';
import { BINARY_CONTENT, MAX_READ_BYTES, type Objection, objectionTo, tooLargeToRead } from './file-kinds.ts';

/** Text that is ready to be sent. */
export type Content = Pick<Document, 'text' | 'hash' | 'notes'>;

interface Cached {
  readonly stamp: string | undefined;
  /** Of the text before masking, which is the slow step and need not be repeated for a file that was only touched. */
  readonly sourceHash: string;
  readonly content: Content;
}

/** Holds every pin and small context, and a large JSON file or two, in a small part of the index's memory. */
const MAX_CACHED_CHARACTERS = 48_000_000;
/** What an entry weighs beside its text, so that very many tiny files are bounded too. */
const ENTRY_OVERHEAD = 1000;

/** A file's text with its secrets unmasked, unless its content shows that it must not be read. */
export function readDecoded(file: string, encoding: string | undefined): Decoded | Objection {
  try {
    const bytes = readBytes(file, MAX_READ_BYTES);
    if (!bytes) return tooLargeToRead();
    const decoded = decode(bytes, encoding);
    return decoded ? (secretByContent(decoded.text) ?? decoded) : BINARY_CONTENT;
  } catch (error) {
    return objectionTo(error);
  }
}

export function contentOfUnsaved(text: string): Content | Objection {
  if (text.length > MAX_READ_BYTES) return tooLargeToRead();
  return secretByContent(text) ?? contentOf({ text: normaliseLineEnds(text) });
}

/** Reads and masks files. It keeps the most recently used, as pins are read again on every keystroke. */
export class ContentCache {
  readonly #entries = new Map<string, Cached>();
  #weight = 0;

  read(file: string, stats: Stats, encoding: string | undefined): Content | Objection {
    const known = this.#entries.get(file);
    const stamp = stampOf(stats);
    this.forget(file);
    if (stamp !== undefined && known?.stamp === stamp) return this.#keep(file, known);
    const decoded = readDecoded(file, encoding);
    if ('refused' in decoded) return decoded;
    const hash = sha256(decoded.text);
    const sourceHash = hash + (decoded.note ?? '');
    const content = known?.sourceHash === sourceHash ? known.content : contentOf(decoded, hash);
    return this.#keep(file, { stamp, sourceHash, content });
  }

  forget(file: string): void {
    const entry = this.#entries.get(file);
    if (entry) this.#weight -= entry.content.text.length + ENTRY_OVERHEAD;
    this.#entries.delete(file);
  }

  #keep(file: string, entry: Cached): Content {
    this.#weight += entry.content.text.length + ENTRY_OVERHEAD;
    for (const oldest of this.#entries.keys()) {
      if (this.#weight <= MAX_CACHED_CHARACTERS) break;
      this.forget(oldest);
    }
    this.#entries.set(file, entry);
    return entry.content;
  }
}

function contentOf(decoded: Decoded, unmaskedHash?: string): Content {
  const { text, count } = maskSecrets(decoded.text);
  const notes = [decoded.note, count > 0 ? `${formatCount(count, 'secret')} masked` : undefined];
  return {
    text,
    hash: (count === 0 && unmaskedHash) || sha256(text),
    notes: notes.filter((note) => note !== undefined),
  };
}
