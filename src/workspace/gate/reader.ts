import type { Stats } from 'node:fs';
import { LRUCache } from 'lru-cache';
import { formatCount } from '../../base/format.ts';
import { sha256 } from '../../base/hash.ts';
import type { Document } from '../../documents/document.ts';
import { type Decoded, decode } from '../../documents/encodings/decode.ts';
import { normaliseLineEnds } from '../../documents/encodings/unicode.ts';
import { withoutNoise } from '../../documents/readers/noise.ts';
import { readBytes, stampOf } from '../disk.ts';
import { maskSecrets } from '../secrets/mask.ts';
import { secretByContent } from '../secrets/secret-files.ts';
import { BINARY_CONTENT, isExport, MAX_READ_BYTES, type Objection, objectionTo, tooLargeToRead } from './file-kinds.ts';

/** Text that is ready to be sent. */
export type Content = Pick<Document, 'text' | 'hash' | 'notes' | 'isExport' | 'isExtracted'>;

export interface ContentCache {
  read(file: string, stats: Stats, encoding: string | undefined): Content | Objection;
  forget(file: string): void;
}

interface Cached {
  readonly stamp: string | undefined;
  /** Of the text before masking, which is the slow step and need not be repeated for a file that was only touched. */
  readonly sourceHash: string;
  readonly content: Content;
}

/** Holds every pin and small context, and a large JSON file or two, in a small part of the index's memory. */
export const MAX_CACHED_CHARACTERS = 48_000_000;
/** What an entry weighs beside its text, so that very many tiny files are bounded too. */
const ENTRY_OVERHEAD = 1000;

/** A text's size in a cache. One that is larger than the cache is still kept, alone. */
export function cachedSizeOf(text: string): number {
  return Math.min(text.length + ENTRY_OVERHEAD, MAX_CACHED_CHARACTERS);
}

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

/** The text with its secrets masked and its noise left out, as both the index and a model get it. */
export function cleaned(file: string, decoded: Decoded): Pick<Content, 'text' | 'notes'> {
  const { text: masked, count } = maskSecrets(decoded.text, file);
  const { text, notes } = withoutNoise(file, masked);
  const masks = count > 0 ? `${formatCount(count, 'secret')} masked` : undefined;
  return { text, notes: [decoded.note, masks, ...notes].filter((note) => note !== undefined) };
}

export function contentOfUnsaved(file: string, text: string): Content | Objection {
  if (text.length > MAX_READ_BYTES) return tooLargeToRead();
  return secretByContent(text) ?? contentOf(file, { text: normaliseLineEnds(text) });
}

/** Reads and masks files. It keeps the most recently used, as pins are read again on every keystroke. */
export function createContentCache(): ContentCache {
  const cache = new LRUCache<string, Cached>({
    maxSize: MAX_CACHED_CHARACTERS,
    sizeCalculation: ({ content }) => cachedSizeOf(content.text),
  });
  return {
    read(file, stats, encoding) {
      const known = cache.get(file);
      const stamp = stampOf(stats);
      if (stamp !== undefined && known?.stamp === stamp) return known.content;
      cache.delete(file);
      const decoded = readDecoded(file, encoding);
      if ('refused' in decoded) return decoded;
      const hash = sha256(decoded.text);
      const sourceHash = hash + (decoded.note ?? '');
      const content = known?.sourceHash === sourceHash ? known.content : contentOf(file, decoded, hash);
      cache.set(file, { stamp, sourceHash, content });
      return content;
    },
    forget: (file) => void cache.delete(file),
  };
}

export function contentOf(file: string, decoded: Decoded, decodedHash?: string): Content {
  const { text, notes } = cleaned(file, decoded);
  const hash = (text === decoded.text && decodedHash) || sha256(text);
  return { text, hash, notes, ...(isExport(decoded.text) && { isExport: true }) };
}
