import type { Turn } from '../turn.ts';

/** What it takes to choose among a turn's versions. */
export type Version = Pick<Turn, 'id' | 'traceId' | 'question' | 'answer' | 'answeredBy' | 'status'>;

/** One turn. A retry or an edit adds a version, and nothing takes one away. */
export interface Versions<V extends Version> {
  /** Oldest first. */
  readonly all: readonly V[];
  /** The one that was asked or stepped to last. */
  readonly shown: V;
  /** What later prompts hold: the shown one, unless the same question has an answer that got further. */
  readonly inHistory: V;
}

/** Whether a model wrote anything. Search results are shown in place of an answer, but are none. */
export function hasAnswer({ answer, answeredBy }: Version): boolean {
  return answeredBy !== 'search' && answer.trim() !== '';
}

/** Takes a conversation's rows in the order in which they were asked. A turn stands where its first version does. */
export function groupVersions<Row extends { readonly id: string; readonly shownAt: number }, V extends Version>(
  rows: readonly Row[],
  read: (row: Row) => V,
): Versions<V>[] {
  return [...Map.groupBy(rows, ({ id }) => id).values()].flatMap((group) => {
    const entries = group.map((row) => ({ version: read(row), shownAt: row.shownAt }));
    const [shown, ...others] = entries.toSorted((a, b) => b.shownAt - a.shownAt).map(({ version }) => version);
    if (!shown) return [];
    const inHistory = others
      .filter(({ question }) => question === shown.question)
      .reduce((best, other) => (progressOf(other) > progressOf(best) ? other : best), shown);
    return { all: entries.map(({ version }) => version), shown, inHistory };
  });
}

function progressOf(version: Version): number {
  if (!hasAnswer(version)) return 0;
  return version.status === 'success' ? 2 : 1;
}
