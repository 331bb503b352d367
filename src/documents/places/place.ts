import type { LineRange } from '../document.ts';
import { formatRange } from '../ranges.ts';

/**
 * Where something stands in a document. Pins, sources, citations and links are all places. Every place has lines; a
 * format with finer addresses of its own adds an optional field here, as JSON does.
 */
export interface Place extends LineRange {
  /** The JSON Pointer of the value that stands there, or whose members do. */
  readonly pointer?: string;
  /** Its page, slide, heading or cells, as a citation has them after `#`: `page=3`, `Costs!B2:C4`. */
  readonly fragment?: string;
  /** The full hash of the commit whose version of the document is meant. Without one, it is the workspace's. */
  readonly revision?: string;
  /** With one, `findPlace` finds the place again after an edit. */
  readonly anchor?: Anchor;
}

/** What a place looked like, as plain data that holds none of its text. */
export interface Anchor {
  /** Of the document that the place's lines and pointer refer to. */
  readonly documentHash: string;
  /** Of the place's own text, whatever its layout. */
  readonly checksum: number;
  /** The lines among their neighbours. For a pointer, the item in each array on its way, and `null` for each key. */
  readonly trails: readonly (Trail | null)[];
}

/** A run of lines, or an item of an array, among its neighbours. Each is known by a print, a hash of its text. */
export interface Trail {
  readonly before: readonly number[];
  readonly own: readonly number[];
  readonly after: readonly number[];
  /** Those prints that stood more than once in the document, and so prove nothing alone. */
  readonly repeated: readonly number[];
  /** Which of how many equal runs it was. */
  readonly copy?: readonly [index: number, count: number];
  /** Hashes of its first and last words, which tell a line that was edited from one that took its place. */
  readonly words: readonly number[];
}

/** Enough to tell the commits of all but the largest repositories apart. */
const SHORT_REVISION = 8;

export function shortRevision(revision: string): string {
  return revision.slice(0, SHORT_REVISION);
}

/** The path that a citation gives: `src/app.ts`, or `src/app.ts@1a2b3c4d` for its version in a commit. */
export function citedPath({ path, revision }: { readonly path: string; readonly revision?: string }): string {
  return revision ? `${path}@${shortRevision(revision)}` : path;
}

/** As a citation writes it: `src/app.ts:12-18`, `policy.json#/cover/3` or `terms.pdf#page=3`. */
export function formatPlace(given: string, place: Place): string {
  const path = citedPath({ path: given, revision: place.revision });
  const finer = place.pointer ?? place.fragment;
  return finer === undefined ? `${path}:${formatRange(place)}` : `${path}#${finer}`;
}
