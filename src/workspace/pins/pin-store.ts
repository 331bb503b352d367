import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { Emitter } from '../../base/events.ts';
import type { LineRange } from '../../documents/document.ts';
import type { LinePrints } from '../../documents/places/follow-range.ts';
import { Store } from '../../storage/store.ts';
import type { Pin } from '../contexts/context.ts';
import { isInside, relativeTo } from '../paths.ts';
import type { Pins } from '../workspace.ts';

/** A pin is keyed by its file's absolute path, so it shows in every window that has a folder around it open. */
const MIGRATIONS = [
  `CREATE TABLE pins (
     file TEXT NOT NULL,
     start_line INTEGER NOT NULL, -- 0 for the whole file
     end_line INTEGER NOT NULL,
     overflow TEXT,
     identity TEXT, -- by which the file is known again under another name
     text_hash TEXT, -- of the text that the line numbers refer to
     line_prints BLOB, -- of that same text
     PRIMARY KEY (file, start_line, end_line)
   ) STRICT`,
];
const ONE_PIN = 'file = ? AND start_line = ? AND end_line = ?';

/** A pin, with what was last seen of its file. */
export interface TrackedPin {
  readonly pin: Pin;
  readonly identity: string | null;
  readonly textHash: string | null;
}

interface Row extends LineRange, Omit<TrackedPin, 'pin'> {
  readonly file: string;
  readonly overflow: NonNullable<Pin['overflow']> | null;
}

export interface PinStoreOptions {
  readonly file: string;
  readonly folders: () => readonly string[];
  readonly report: (message: string) => void;
}

export class PinStore implements Pins {
  readonly #options: PinStoreOptions;
  readonly #store: Store;
  readonly #changed = new Emitter();
  #announced = '[]';
  #written = false;

  readonly onChange = this.#changed.event;

  constructor(options: PinStoreOptions) {
    this.#options = options;
    this.#store = new Store({ file: options.file, holds: 'pins', migrations: MIGRATIONS, report: options.report });
  }

  /** By path and line, whatever the order of pinning. */
  list(): readonly Pin[] {
    return this.tracked().map(({ pin }) => pin);
  }

  tracked(): readonly TrackedPin[] {
    const folders = this.#options.folders();
    return this.#rows()
      .filter(({ file }) => folders.some((folder) => isInside(folder, file)))
      .map(({ file, startLine, endLine, overflow, identity, textHash }) => ({
        pin: { file, ...(startLine > 0 && { range: { startLine, endLine } }), ...(overflow && { overflow }) },
        identity,
        textHash,
      }));
  }

  add(pin: Pin): void {
    this.#write(
      `INSERT INTO pins (file, start_line, end_line, overflow) VALUES (?, ?, ?, ?)
       ON CONFLICT DO UPDATE SET overflow = excluded.overflow`,
      [[...keyOf(pin), pin.overflow ?? null]],
    );
  }

  remove(file: string, range?: LineRange): void {
    if (range) this.#write(`DELETE FROM pins WHERE ${ONE_PIN}`, [keyOf({ file, range })]);
    else this.#write('DELETE FROM pins WHERE file = ?', [[file]]);
  }

  move(from: string, to: string): void {
    const moves = this.#rows().flatMap(({ file }) => {
      const path = relativeTo(from, file);
      return path === undefined ? [] : [[join(to, path), file]];
    });
    if (moves.length > 0) this.#write('UPDATE OR REPLACE pins SET file = ? WHERE file = ?', moves);
  }

  setIdentity(file: string, identity: string): void {
    this.#write('UPDATE pins SET identity = ? WHERE file = ?', [[identity, file]]);
  }

  linePrints(pin: Pin): LinePrints | undefined {
    const bytes = this.#store.read((connection) =>
      connection.get<{ bytes: Uint8Array | null }>(
        `SELECT line_prints AS bytes FROM pins WHERE ${ONE_PIN}`,
        ...keyOf(pin),
      ),
    )?.bytes;
    return bytes ? new Uint32Array(bytes.slice().buffer) : undefined;
  }

  /** Records where ranges of one file stand in a new text. All move at once, as one may land where another stood. */
  setRanges(
    moves: readonly { readonly pin: Pin; readonly range: LineRange }[],
    hash: string,
    prints: LinePrints,
  ): void {
    this.#store.write((connection) => {
      const current = moves.filter(({ pin }) => connection.run(`DELETE FROM pins WHERE ${ONE_PIN}`, ...keyOf(pin)) > 0);
      for (const { pin, range } of current) {
        connection.run(
          'REPLACE INTO pins (file, start_line, end_line, overflow, text_hash, line_prints) VALUES (?, ?, ?, ?, ?, ?)',
          ...keyOf({ file: pin.file, range }),
          pin.overflow ?? null,
          hash,
          new Uint8Array(prints.buffer),
        );
      }
    });
    this.refresh();
  }

  /** Fires `onChange` if the pins differ from those last announced, as they do when another window changed them. */
  refresh(): void {
    const pins = JSON.stringify(this.list());
    if (pins === this.#announced) return;
    this.#announced = pins;
    this.#changed.fire();
  }

  dispose(): void {
    this.#store.close();
  }

  #rows(): Row[] {
    // Someone who has never pinned anything pays for no database.
    if (!this.#written && !existsSync(this.#options.file)) return [];
    return this.#store.read((connection) =>
      connection.all<Row>(
        `SELECT file, start_line AS startLine, end_line AS endLine, overflow, identity, text_hash AS textHash
         FROM pins ORDER BY file, start_line, end_line`,
      ),
    );
  }

  #write(sql: string, rows: readonly (string | number | null)[][]): void {
    this.#written = true;
    this.#store.write((connection) => {
      for (const values of rows) connection.run(sql, ...values);
    });
    this.refresh();
  }
}

function keyOf({ file, range }: Pin): [string, number, number] {
  return [file, range?.startLine ?? 0, range?.endLine ?? 0];
}
