import { randomUUID } from 'node:crypto';
import {
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  type Stats,
  statSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { LRUCache } from 'lru-cache';
import { sha256 } from '../../base/hash.ts';
import { createExtractor } from '../../documents/readers/extraction/extract.ts';
import { type ReaderName, readerOf } from '../../documents/readers/reader.ts';
import { readBytes, stampOf, statsOf } from '../disk.ts';
import { secretByContent } from '../secrets/secret-files.ts';
import { MAX_READ_BYTES, type Objection, objectionTo, tooLargeToRead } from './file-kinds.ts';
import { type Content, cachedSizeOf, contentOf, MAX_CACHED_CHARACTERS } from './reader.ts';

/** The text that readers extract, masked. Each version of a file is extracted once. */
export interface Extractions {
  /** For a saved web page, `html` is its decoded source. */
  read(file: string, html?: string): Promise<Content | Objection>;
  /** Why a file was refused, if it was read and has not changed since. */
  objectionTo(file: string): Objection | undefined;
  /** A file that is gone takes its text with it. */
  forget(file: string): void;
  clear(): void;
}

interface Version {
  /** Of the file's bytes. */
  readonly hash: string;
  readonly result: Content | Objection;
}

/** Raise it whenever readers or masks change what they give. */
const FORMAT = 1;
const KEEP_UNUSED_MS = 30 * 24 * 60 * 60 * 1000;

/** Without a folder, texts are kept only in memory. */
export function createExtractions(folder: string | undefined): Extractions {
  const extract = createExtractor();
  const recent = new LRUCache<string, Version & { readonly stamp: string | undefined; readonly modifiedAt: number }>({
    maxSize: MAX_CACHED_CHARACTERS,
    sizeCalculation: ({ result }) => cachedSizeOf('text' in result ? result.text : ''),
  });
  /** The last reading of each file that is under way. The next waits for it, and so finds its result. */
  const reading = new Map<string, Promise<unknown>>();
  const placeOf = (file: string): string => join(folder ?? '', `${FORMAT}-${sha256(file).slice(0, 32)}.json`);

  /** The folder is only a cache, so no fault in it is a reason to refuse a file. */
  function onDisk<T>(work: (folder: string) => T): T | undefined {
    try {
      return folder === undefined ? undefined : work(folder);
    } catch {
      return undefined;
    }
  }

  function load(file: string): Version | undefined {
    return onDisk(() => {
      utimesSync(placeOf(file), new Date(), new Date());
      return JSON.parse(readFileSync(placeOf(file), 'utf8')) as Version;
    });
  }

  function store(file: string, version: Version): void {
    onDisk((cache) => {
      mkdirSync(cache, { recursive: true });
      // Another window may be reading the same place.
      const draft = join(cache, randomUUID());
      writeFileSync(draft, JSON.stringify(version), { mode: 0o600 });
      renameSync(draft, placeOf(file));
    });
  }

  async function extracted(file: string, name: ReaderName, bytes: Uint8Array): Promise<Content | Objection> {
    const answer = await extract(name, bytes);
    if ('cause' in answer) return { refused: 'no-text', reason: answer.cause };
    const secret = secretByContent(answer.text);
    if (secret) return secret;
    const { text, hash, notes } = contentOf(file, { text: answer.text });
    return { text, hash, notes: [`text extracted from ${name}`, ...(answer.notes ?? []), ...notes], isExtracted: true };
  }

  async function read(file: string, stats: Stats, html: string | undefined): Promise<Content | Objection> {
    const stamp = stampOf(stats);
    const known = recent.get(file);
    if (stamp !== undefined && known?.stamp === stamp) return known.result;
    const bytes = html === undefined ? readBytes(file, MAX_READ_BYTES) : Buffer.from(html);
    if (!bytes) return tooLargeToRead();
    const hash = sha256(bytes);
    let version = known?.hash === hash ? known : load(file);
    if (version?.hash !== hash) {
      version = { hash, result: await extracted(file, readerOf(file) ?? 'HTML', bytes) };
      store(file, version);
    }
    recent.set(file, { ...version, stamp, modifiedAt: stats.mtimeMs });
    return version.result;
  }

  onDisk((cache) => {
    for (const entry of readdirSync(cache).map((name) => join(cache, name)))
      if (Date.now() - (statsOf(entry)?.mtimeMs ?? 0) > KEEP_UNUSED_MS) rmSync(entry, { force: true });
  });

  return {
    read(file, html) {
      const result: Promise<Content | Objection> = Promise.resolve(reading.get(file))
        .then(() => read(file, statSync(file), html))
        .catch(objectionTo)
        .finally(() => reading.get(file) === result && reading.delete(file));
      reading.set(file, result);
      return result;
    },
    objectionTo(file) {
      const known = recent.peek(file);
      return known && 'refused' in known.result && known.modifiedAt === statsOf(file)?.mtimeMs
        ? known.result
        : undefined;
    },
    forget(file) {
      if (!readerOf(file) || statsOf(file)) return;
      recent.delete(file);
      onDisk(() => rmSync(placeOf(file), { force: true }));
    },
    clear() {
      recent.clear();
      onDisk((cache) => rmSync(cache, { recursive: true, force: true }));
    },
  };
}
