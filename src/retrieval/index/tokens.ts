/**
 * FTS5 keeps the postings, and ranking happens outside it, since it needs more than `bm25()` tells. So a passage is
 * stored as one token for each distinct term, marked with how often it occurs or with the role that it plays. With no
 * positions to keep, that is also a third of the work of storing every word.
 */

/** BM25 flattens quickly, so counts are kept in five steps. These are the counts that the steps stand for. */
export const FREQUENCIES = [1, 2, 3.4, 6.2, 13] as const;

export const ROLES = {
  /** A word of a defined name, a heading or a key. */
  title: 'w',
  /** A word of the names of the definitions that a passage starts inside. */
  scope: 's',
  fileName: 'n',
  folder: 'p',
  /** The rest mark a whole name, as `nameKey` spells it. */
  type: 't',
  function: 'f',
  value: 'v',
  file: 'e',
  fileWithExtension: 'x',
} as const;

export type Role = keyof typeof ROLES;
/** An index into `FREQUENCIES`, or a role. */
export type Mark = number | Role;

export function stepOf(count: number): number {
  return count <= 2 ? count - 1 : count <= 4 ? 2 : count <= 8 ? 3 : 4;
}

/** Terms hold only letters and digits, so a token never needs escaping, and is never query syntax. */
export function tokenOf(term: string, mark: Mark): string {
  return `${term}:${typeof mark === 'number' ? mark : ROLES[mark]}`;
}
