import type { FileVersion } from '../../documents/tables/result.ts';
import type { GateSettings } from '../../workspace/gate/gate.ts';

export const LIMITS = {
  /** For reading the files, which takes about a minute for 500 MB. */
  readMs: 180_000,
  /** For the SQL or the comparison itself. */
  computeMs: 20_000,
  /** For the whole process. Parsed JSON of 64 MB, the most that is read at once, stays well under it. */
  memoryMb: 1024,
} as const;

export type Limits = Readonly<Record<keyof typeof LIMITS, number>>;

/** How much of a result is returned. Its total is counted all the same. */
export interface Page {
  readonly rows: number;
  readonly characters: number;
}

/** A file that the caller's scope allows. The gate then has the last word. */
export interface Allowed {
  readonly file: string;
  /** The user pinned or attached it, so it may be one of Groundwork's own exports. */
  readonly isChosen: boolean;
}

export interface QueryRequest {
  readonly sql: string;
  /** Each table of the statement, by its name there. */
  readonly tables: readonly (Allowed & { readonly name: string; readonly part: string })[];
  readonly page: Page;
}

export interface CompareRequest {
  readonly left: Allowed;
  readonly right: Allowed;
  readonly skip: number;
  readonly page: Page;
}

export type Request =
  | ({ readonly type: 'query' } & QueryRequest)
  | ({ readonly type: 'compare' } & CompareRequest)
  | { readonly type: 'changed'; readonly files: readonly FileVersion[] };

/** A request, with what the process needs to open the gate. */
export interface Job {
  readonly request: Request;
  readonly settings: GateSettings;
  readonly unsaved: ReadonlyMap<string, string>;
}

export type Reply =
  /** The files are read, and the time for computing starts. */
  | { readonly type: 'computing' }
  | { readonly type: 'done'; readonly value: unknown }
  | { readonly type: 'failed'; readonly message: string };
