import type { LedgerCause, LedgerRow } from '../../../src/prompt/ledger/ledger.ts';

/** In the order shown: what the user chose, then what was chosen for them, then what did not go. */
const TITLES: Readonly<Record<LedgerCause, string>> = {
  pinned: 'Pinned',
  attached: 'Added to the question',
  named: 'Named in the question',
  selected: 'Selected in the editor',
  instructions: 'Project instructions',
  found: 'Found by search',
  tool: 'Read by a tool',
  cited: 'Cited earlier',
  fits: 'In a context that fits',
  newest: 'Newest in a context',
  map: 'For a broad question',
  'prompt-cap': 'Over the prompt’s cap',
  'context-cap': 'Over a context’s cap',
  'document-cap': 'Over a context’s document cap',
  'passage-cap': 'Over the cap for passages',
  'weak-match': 'Weak matches',
  excluded: 'Excluded',
  refused: 'Skipped',
};

export interface LedgerGroup {
  readonly cause: string;
  readonly title: string;
  readonly rows: readonly LedgerRow[];
  readonly tokens: number;
}

export function groupsOf(ledger: readonly LedgerRow[]): LedgerGroup[] {
  const byCause = Map.groupBy<string, LedgerRow>(ledger, ({ cause }) => cause);
  return Object.entries(TITLES).flatMap(([cause, title]) => {
    const rows = byCause.get(cause);
    return rows ? [{ cause, title, rows, tokens: rows.reduce((sum, { tokens }) => sum + tokens, 0) }] : [];
  });
}
