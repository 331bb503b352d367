import { setImmediate as nextTurn } from 'node:timers/promises';
import { crc32 } from 'node:zlib';
import { type Log, messageOf } from '../../base/log.ts';
import { languageOf } from '../../documents/syntax/languages.ts';
import { type Structure, structureOf } from '../../documents/syntax/structure.ts';
import { faultOf } from '../../storage/connection.ts';
import { sideKindOf } from '../ranking/file-rules.ts';
import { analyse } from './analyse.ts';
import type { IndexParts } from './backlog.ts';
import type { IndexedDocument, NewDocument } from './shard.ts';

/** An edit or a small project, parsed in some 50 ms. Waiting for it keeps a question's passages the same each time. */
export const LITTLE_CHARACTERS = 100_000;
/** A write holds the thread for some 15 ms at this size. */
const BATCH_CHARACTERS = 500_000;

/** How parsing fits in with the indexer's other work. */
interface Schedule {
  /** False while words are being indexed, and after a halt. */
  isWanted(): boolean;
  /** Resolves when no search has come for a while. */
  lull(signal: AbortSignal): Promise<void>;
  onParsed(count: number): void;
}

/** The second pass. Once the words of every file can be searched, it indexes code again, by its structure. */
export class Parsing {
  readonly #parts: IndexParts;
  readonly #log: Log;
  readonly #schedule: Schedule;
  /** Versions that are no longer on disk. The first pass replaces them. */
  readonly #outdated = new WeakSet<IndexedDocument>();
  #run: { readonly done: Promise<void>; readonly hurry: AbortController } | undefined;

  constructor(parts: IndexParts, log: Log, schedule: Schedule) {
    this.#parts = parts;
    this.#log = log;
    this.#schedule = schedule;
  }

  parse(path: string, text: string): Promise<Structure> {
    return structureOf(path, text, (error) => this.#log.warn(`${path} could not be parsed: ${messageOf(error)}`));
  }

  #pending(): IndexedDocument[] {
    const { index } = this.#parts;
    return index
      .files()
      .flatMap((file) => index.get(file) ?? [])
      .filter((indexed) => awaitsParsing(indexed) && !this.#outdated.has(indexed));
  }

  wake(): void {
    if (this.#run) return;
    const hurry = new AbortController();
    this.#run = { hurry, done: this.#work(hurry.signal) };
  }

  /** Goes on without waiting for a lull in the searches. */
  async finish(): Promise<void> {
    this.wake();
    this.#run?.hurry.abort();
    await this.#run?.done;
  }

  async finishIfLittle(): Promise<void> {
    const left = this.#run ? this.#pending().reduce((sum, { characters }) => sum + characters, 0) : 0;
    if (left > 0 && left <= LITTLE_CHARACTERS) await this.finish();
  }

  async #work(hurry: AbortSignal): Promise<void> {
    const pause = (): Promise<void> => this.#schedule.lull(hurry).catch(() => nextTurn());
    let count = 0;
    try {
      await pause();
      for (let queue = this.#queue(); queue.length > 0; queue = this.#queue()) {
        while (queue.length > 0 && this.#schedule.isWanted()) count += await this.#parseBatch(queue, pause);
      }
    } catch (error) {
      this.#log.warn(`Parsing stopped: ${messageOf(error)}`);
    }
    this.#run = undefined;
    this.#schedule.onParsed(count);
  }

  /** It is taken from its end. */
  #queue(): IndexedDocument[] {
    return this.#schedule.isWanted() ? byNearness(this.#pending()).reverse() : [];
  }

  async #parseBatch(queue: IndexedDocument[], pause: () => Promise<void>): Promise<number> {
    const { index } = this.#parts;
    const batch = new Map<IndexedDocument, NewDocument>();
    for (let characters = 0; characters < BATCH_CHARACTERS && this.#schedule.isWanted(); await pause()) {
      const indexed = queue.pop();
      if (!indexed) break;
      const parsed = index.get(indexed.file) === indexed ? await this.#prepare(indexed) : undefined;
      if (parsed) batch.set(indexed, parsed);
      else this.#outdated.add(indexed);
      characters += indexed.characters;
    }
    if (!this.#schedule.isWanted()) return 0;
    try {
      index.refresh();
      const current = [...batch].flatMap(([indexed, parsed]) => (index.get(indexed.file) === indexed ? [parsed] : []));
      index.write(current, []);
      return current.length;
    } catch (error) {
      // Another window is writing. The files stay pending, and it may well have done them by the next try.
      if (faultOf(error) === 'busy') return 0;
      throw error;
    }
  }

  async #prepare({ file, path, bytes, modifiedAt, checksum }: IndexedDocument): Promise<NewDocument | undefined> {
    const { catalog, gate } = this.#parts;
    const entry = catalog.entries.get(file);
    const text = entry && gate.readForIndex(entry);
    if (typeof text !== 'string' || crc32(text) !== checksum) return undefined;
    const steps = analyse(path, text, await this.parse(path, text));
    let step = steps.next();
    for (; !step.done; step = steps.next()) await nextTurn();
    return { file, path, bytes, modifiedAt, ...step.value };
  }
}

/** The project's own code before its tests and examples, and the top of the tree before its depths. */
export function byNearness(documents: readonly IndexedDocument[]): IndexedDocument[] {
  return documents
    .map((indexed) => ({
      indexed,
      isSide: Number(Boolean(sideKindOf(indexed.path))),
      depth: indexed.path.split('/').length,
    }))
    .sort((a, b) => a.isSide - b.isSide || a.depth - b.depth)
    .map(({ indexed }) => indexed);
}

/** A file with no grammar is code if the patterns found a definition in it. Its uses and imports are still to be read. */
export function awaitsParsing({ isParsed, characters, names, path }: IndexedDocument): boolean {
  return !isParsed && characters > 0 && (names !== '' || languageOf(path) !== undefined);
}
