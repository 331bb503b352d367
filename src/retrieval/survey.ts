import { join } from 'node:path';
import { type Document, isRefusal, REFUSAL_KINDS, type Refusal } from '../documents/document.ts';
import { formatOf } from '../documents/readers/format.ts';
import { needsReader } from '../documents/readers/reader.ts';
import type { Context } from '../workspace/contexts/context.ts';
import type { FileEntry } from '../workspace/gate/gate.ts';
import { isInside } from '../workspace/paths.ts';
import type { Survey } from './corpus.ts';
import type { Documents } from './documents.ts';
import type { Backlog, IndexParts } from './index/backlog.ts';
import { byPath } from './index/catalog.ts';
import { outlineOfPaths } from './tree-outline.ts';

/** Prose has four characters to a token and deeply indented text up to about eight; beyond this nothing fits. */
const MAX_CHARACTERS_PER_TOKEN = 10;
/** A walk of this many entries takes a few milliseconds. */
const MAX_FRESH_ENTRIES = 500;
const MAX_SKIPPED_SHOWN = 200;

interface Stock extends Pick<Survey, 'bytes' | 'outline' | 'skipped' | 'skippedCount'> {
  readonly version: number;
  /** By path. */
  readonly entries: readonly FileEntry[];
}

/** Tells what contexts hold. A large one is answered from the catalog, and a small one from the disk as it is now. */
export class Surveyor {
  readonly #parts: IndexParts;
  readonly #documents: Documents;
  readonly #backlog: Backlog;
  readonly #stocks = new WeakMap<(file: string) => boolean, Stock>();

  constructor(parts: IndexParts, documents: Documents, backlog: Backlog) {
    this.#parts = parts;
    this.#documents = documents;
    this.#backlog = backlog;
  }

  async survey(context: Context): Promise<Survey> {
    const small = this.#stockOf(context).entries.length <= MAX_FRESH_ENTRIES;
    const partial = !(small && this.#lookAgain(context)) && this.#backlog.walking;
    const { entries, version: _, ...stock } = this.#stockOf(context);
    const survey = { ...stock, documentCount: entries.length, partial };
    if (partial) return survey;
    const room = context.tokenCap * MAX_CHARACTERS_PER_TOKEN;
    const { documentCap = Infinity } = context;
    const fits = this.#firstWithin(entries, room).length === entries.length;
    const newest =
      entries.length > documentCap && entries.toSorted((a, b) => b.modifiedAt - a.modifiedAt).slice(0, documentCap);
    return {
      ...survey,
      ...(fits && { documents: await this.#read(entries) }),
      ...(newest && { newest: await this.#read(this.#firstWithin(newest, room)) }),
    };
  }

  #stockOf(context: Context): Stock {
    const { catalog } = this.#parts;
    const holds = catalog.matcherOf(context);
    const known = this.#stocks.get(holds);
    if (known?.version === catalog.version) return known;
    const entries = catalog.entriesOf({ contexts: [context] }).sort(byPath);
    const skipped = [...catalog.skipped.values()].filter(({ file }) => holds(file)).sort(byPath);
    const sameFiles =
      known?.entries.length === entries.length && known.entries.every(({ file }, at) => file === entries[at]?.file);
    const stock = {
      version: catalog.version,
      entries,
      bytes: entries.reduce((sum, { bytes }) => sum + bytes, 0),
      outline: sameFiles ? known.outline : outlineOfPaths(entries.map(({ path }) => path)),
      skipped: skipped.sort(bySurprise).slice(0, MAX_SKIPPED_SHOWN).sort(byPath),
      skippedCount: skipped.length,
    };
    this.#stocks.set(holds, stock);
    return stock;
  }

  /** Does not wait for the watcher, whose news comes late. Returns whether it saw every file of the context. */
  #lookAgain(context: Context): boolean {
    const { gate, catalog, index } = this.#parts;
    const holds = catalog.matcherOf(context);
    const found = new Map<string, FileEntry | Refusal>();
    let budget = MAX_FRESH_ENTRIES;
    for (const start of startsOf(context)) {
      for (const item of budget > 0 ? gate.walk(start) : []) {
        if (--budget === 0) break;
        if (holds(item.file) && !catalog.isInIgnoredFolder(item.file)) found.set(item.file, item);
      }
    }
    for (const { file } of this.#stockOf(context).entries) if (!found.has(file)) found.set(file, gate.inspect(file));
    let room = context.tokenCap * MAX_CHARACTERS_PER_TOKEN;
    for (const item of found.values()) {
      this.#backlog.note(item);
      if (isRefusal(item) || index.get(item.file)?.modifiedAt === item.modifiedAt || item.bytes > room) continue;
      // Only its text shows a file to be generated, and the indexer has not come to this one yet.
      const refusal = gate.whySkipped(item.file);
      if (refusal) catalog.set(refusal);
      else room -= item.bytes;
    }
    return budget > 0;
  }

  #firstWithin(entries: readonly FileEntry[], characters: number): readonly FileEntry[] {
    let room = characters;
    const end = entries.findIndex((entry) => {
      const indexed = this.#parts.index.get(entry.file);
      // Until it is read, the size of a notebook or a PDF says nothing of its text: most of it may be images.
      const holdsImages = formatOf(entry.path) === 'notebook' || needsReader(entry.path);
      const estimate = holdsImages ? Math.min(entry.bytes, characters / 20) : entry.bytes;
      room -= indexed?.modifiedAt === entry.modifiedAt ? indexed.characters : estimate;
      return room < 0;
    });
    return end < 0 ? entries : entries.slice(0, end);
  }

  async #read(entries: readonly FileEntry[]): Promise<Document[]> {
    const opened = await Promise.all(entries.map(({ file }) => this.#documents.open(file)));
    return opened.flatMap((each) => (isRefusal(each) || each.document.isExport ? [] : [each.document]));
  }
}

/** So that a folder of images does not push the one oversized file off the list. */
function bySurprise(a: Refusal, b: Refusal): number {
  return REFUSAL_KINDS.indexOf(a.refused) - REFUSAL_KINDS.indexOf(b.refused);
}

/** The files and folders that hold all that a context's globs can match: each glob up to its first wildcard. */
function startsOf({ members }: Context): Set<string> {
  const starts = members.flatMap(({ folder, globs }) =>
    globs
      .filter((glob) => !glob.startsWith('!'))
      .map((glob) => join(folder, glob.replace(/[^/]*[\\*?[{].*$/s, ''), '.'))
      .map((start) => start.replace(/(?<=.)[\\/]$/, ''))
      .filter((start) => isInside(folder, start)),
  );
  return new Set(starts);
}
