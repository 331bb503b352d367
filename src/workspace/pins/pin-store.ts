import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { Emitter } from '../../base/events.ts';
import type { LineRange } from '../../documents/document.ts';
import type { Place } from '../../documents/places/place.ts';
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
  // A lost pin keeps its old line numbers, which another pin may take, so they can no longer be the key.
  `CREATE TABLE anchored_pins (
     id INTEGER PRIMARY KEY AUTOINCREMENT,
     file TEXT NOT NULL,
     start_line INTEGER NOT NULL, -- 0 for the whole file
     end_line INTEGER NOT NULL,
     overflow TEXT,
     identity TEXT, -- by which the file is known again under another name
     text_hash TEXT, -- of the text in which the range was last looked for
     line_prints BLOB, -- from the first format, until the range has an anchor
     anchor TEXT,
     lost INTEGER NOT NULL DEFAULT 0
   ) STRICT;
   INSERT INTO anchored_pins (file, start_line, end_line, overflow, identity, line_prints)
     SELECT file, start_line, end_line, overflow, identity, line_prints FROM pins;
   DROP TABLE pins;
   ALTER TABLE anchored_pins RENAME TO pins;
   CREATE UNIQUE INDEX pins_by_place ON pins (file, start_line, end_line) WHERE NOT lost`,
];

/** A pin, with what was last seen of its file. */
export interface TrackedPin {
  readonly id: number;
  readonly pin: Pin;
  readonly identity: string | null;
  readonly textHash: string | null;
  readonly linePrints: Uint8Array | null;
  /** The text in which this window pinned the range, until the range has an anchor. */
  readonly pinnedIn?: string;
}

interface Row extends LineRange, Omit<TrackedPin, 'pin' | 'pinnedIn'> {
  readonly file: string;
  readonly overflow: NonNullable<Pin['overflow']> | null;
  readonly anchor: string | null;
  readonly lost: number;
}

export interface PinStoreOptions {
  readonly file: string;
  readonly folders: () => readonly string[];
  /** A file's text at this moment, unsaved edits included. */
  readonly textOf?: (file: string) => string | undefined;
  readonly report: (message: string) => void;
}

export class PinStore implements Pins {
  readonly #options: PinStoreOptions;
  readonly #store: Store;
  readonly #changed = new Emitter();
  readonly #pinnedIn = new Map<number, string | undefined>();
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
      .map(({ file, startLine, endLine, overflow, anchor, lost, ...seen }) => {
        const range = { startLine, endLine, ...(anchor && { anchor: JSON.parse(anchor) }) };
        const pin = {
          file,
          ...(startLine > 0 && { range }),
          ...(lost > 0 && { lost: true }),
          ...(overflow && { overflow }),
        };
        return { ...seen, pin, pinnedIn: this.#pinnedIn.get(seen.id) };
      });
  }

  add(pin: Pin, text?: string): void {
    const { file, range, lost, overflow } = pin;
    this.#written = true;
    const added = this.#store.write((connection) =>
      connection.get<{ id: number; isNew: number }>(
        `INSERT INTO pins (file, start_line, end_line, overflow, anchor, lost) VALUES (?, ?, ?, ?, ?, ?)
         ON CONFLICT DO UPDATE SET overflow = excluded.overflow
         RETURNING id, anchor IS NULL AND line_prints IS NULL AS isNew`,
        ...keyOf(pin),
        overflow ?? null,
        range?.anchor ? JSON.stringify(range.anchor) : null,
        Number(lost ?? false),
      ),
    );
    // The anchor is made of masked text, which takes a moment, and the user may type meanwhile.
    if (range && added?.isNew) this.#pinnedIn.set(added.id, text ?? this.#options.textOf?.(file));
    this.refresh();
  }

  remove(file: string, range?: LineRange): void {
    if (range)
      this.#write('DELETE FROM pins WHERE file = ? AND start_line = ? AND end_line = ?', [keyOf({ file, range })]);
    else this.#write('DELETE FROM pins WHERE file = ?', [[file]]);
  }

  removeOne(pin: Pin): void {
    this.#write('DELETE FROM pins WHERE file = ? AND start_line = ? AND end_line = ? AND lost = ?', [
      [...keyOf(pin), Number(pin.lost ?? false)],
    ]);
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

  /**
   * Records where ranges of one file stand in a new text. One that stands nowhere is lost, but keeps its anchor, so
   * that it is found again after an undo or a paste.
   */
  setRanges(moves: readonly { readonly from: TrackedPin; readonly to: Place | undefined }[], hash: string): void {
    this.#store.write((connection) => {
      // All give up their lines first, as one may land where another stood.
      for (const { from } of moves)
        connection.run('UPDATE pins SET lost = 1, text_hash = ? WHERE id = ?', hash, from.id);
      for (const { from, to } of moves) {
        if (!to) continue;
        connection.run(
          'UPDATE OR REPLACE pins SET lost = 0, start_line = ?, end_line = ?, anchor = ?, line_prints = NULL WHERE id = ?',
          to.startLine,
          to.endLine,
          JSON.stringify(to.anchor),
          from.id,
        );
      }
    });
    for (const { from, to } of moves) if (to) this.#pinnedIn.delete(from.id);
    this.refresh();
  }

  /** Fires `onChange` if the pins differ from those last announced, as they do when another window changed them. */
  refresh(): void {
    const pins = JSON.stringify(this.list(), (key, value) => (key === 'anchor' ? undefined : value));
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
        `SELECT id, file, start_line AS startLine, end_line AS endLine, overflow, identity, text_hash AS textHash,
           line_prints AS linePrints, anchor, lost
         FROM pins ORDER BY file, start_line, end_line, lost`,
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
