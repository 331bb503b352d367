import type { Stats } from 'node:fs';
import { type FileName, isRefusal, type Refusal } from '../../documents/document.ts';
import { stampOf, statsOf } from '../../workspace/disk.ts';
import type { FileEntry, FolderMark, Gate } from '../../workspace/gate/gate.ts';
import { MAX_CACHED_CHARACTERS } from '../../workspace/gate/reader.ts';
import { LISTABLE } from '../list.ts';

/** A file's text, masked and with its unsaved edits, in pieces of whole lines. */
export interface Text {
  pieces(): Iterable<string>;
  readonly isExport?: true;
}

interface Kept {
  readonly text: Text | Refusal;
  readonly stats: Stats;
  readonly length: number;
}

/** A larger file is streamed each time, and never held whole. */
const MAX_KEPT_BYTES = 16 * 1024 * 1024;

/**
 * The workspace's files as they are now, whatever the index has got to. Masking and the ignore rules cost many times
 * what matching does, so their results are kept for as long as the disk shows no change.
 */
export class Texts {
  readonly #gate: Gate;
  #walk: { readonly marks: readonly FolderMark[]; readonly files: readonly (FileEntry | Refusal)[] } | undefined;
  /** Once full it takes no more: in a scan of everything, dropping the oldest would drop each just before its use. */
  readonly #kept = new Map<string, Kept>();
  #characters = 0;
  #edits = 0;

  constructor(gate: Gate) {
    this.#gate = gate;
  }

  /** Every file that is not private, in a fixed order: generated ones last, as they would crowd out the others. */
  async files(pause: () => Promise<void> | undefined): Promise<readonly (FileEntry | Refusal)[]> {
    if (this.#walk?.marks.every((mark) => !mark.change())) return this.#walk.files;
    const marks: FolderMark[] = [];
    const found: (FileEntry | Refusal)[] = [];
    for (const item of this.#gate.walk(undefined, { enters: () => true, entered: (mark) => marks.push(mark) })) {
      if (!isRefusal(item) || LISTABLE.includes(item.refused)) found.push(item);
      await pause();
    }
    const isGenerated = (item: FileEntry | Refusal): number => Number(isRefusal(item) && item.refused === 'generated');
    this.#walk = { marks, files: found.sort((a, b) => isGenerated(a) - isGenerated(b)) };
    const present = new Set(found.map(({ file }) => file));
    for (const file of this.#kept.keys()) if (!present.has(file)) this.#drop(file);
    return found;
  }

  /** What is known without a `read`: by the file's name, or from an earlier one if the file is still the same. */
  kept(found: FileEntry | Refusal): Text | Refusal | undefined {
    if (isRefusal(found) && found.refused === 'binary') return found;
    const { file } = found;
    const kept = this.#kept.get(file);
    return kept && isSame(kept.stats, statsOf(file)) ? kept.text : undefined;
  }

  async read({ file }: FileName): Promise<Text | Refusal> {
    const [stats, edits] = [statsOf(file), this.#edits];
    const isSettled = stats && stampOf(stats) !== undefined;
    if (stats && stats.size > MAX_KEPT_BYTES) return this.#gate.stream(file, { asLines: true });
    const document = await this.#gate.read(file);
    this.#drop(file);
    const read = isRefusal(document) ? document : { pieces: () => [document.text], isExport: document.isExport };
    const length = isRefusal(document) ? 0 : document.text.length;
    // Any other refusal may be for a reason outside the file.
    const lasts = !isRefusal(document) || document.refused === 'binary';
    if (lasts && isSettled && edits === this.#edits && this.#characters + length <= MAX_CACHED_CHARACTERS) {
      this.#kept.set(file, { text: read, stats, length });
      this.#characters += length;
    }
    return read;
  }

  /** The editor's text of the file changed. */
  edited(file: string): void {
    this.#edits++;
    this.#drop(file);
  }

  #drop(file: string): void {
    this.#characters -= this.#kept.get(file)?.length ?? 0;
    this.#kept.delete(file);
  }
}

/** As comparing stamps does, without making a string for each file. */
function isSame(then: Stats, now: Stats | undefined): boolean {
  return (
    then.ctimeMs === now?.ctimeMs && then.mtimeMs === now.mtimeMs && then.size === now.size && then.ino === now.ino
  );
}
