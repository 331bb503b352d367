import type { Place } from '../../documents/places/place.ts';

/** A file or line range that is sent on every turn. */
export interface Pin {
  readonly file: string;
  readonly range?: Place;
  /** The range's lines are gone, so nothing is sent for it. `range` is where they last stood. */
  readonly lost?: boolean;
  /** The user's standing choice for when the pin cannot fit. Without one, the sidebar asks. */
  readonly overflow?: 'excerpt' | 'summary';
}

/** A named group of documents. Plain data, so that it can be passed to a worker. */
export interface Context {
  /** Unique in the workspace, and unchanged when folders are added. */
  readonly id: string;
  readonly name: string;
  readonly kind: 'folder' | 'named';
  /** Globs relative to a root's folder. One that starts with `!` takes files out. */
  readonly members: readonly { readonly folder: string; readonly globs: readonly string[] }[];
  readonly tokenCap: number;
  /** The team file gave it that cap, which then limits tool results too. */
  readonly hasOwnCap?: boolean;
  readonly documentCap?: number;
  /** Pins from the team file. They are sent while the context is active. */
  readonly pins: readonly Pin[];
  readonly activeByDefault: boolean;
}
