import type { LineRange } from '../../contexts/document.ts';

export interface Location {
  /** `changed`: the text is no longer in the document, and `range` is where most of its lines now are. */
  readonly state: 'in-place' | 'moved' | 'changed';
  readonly range: LineRange;
}

/** Finds text that was sent in the document as it is now. Both come through the gate, so secrets are masked alike. */
export function locatePassage(document: string, sent: LineRange & { readonly text: string }): Location {
  const lines = document.split('\n');
  if (
    lines
      .slice(sent.startLine - 1, sent.endLine)
      .join('\n')
      .includes(sent.text)
  ) {
    return { state: 'in-place', range: { startLine: sent.startLine, endLine: sent.endLine } };
  }
  // Indentation is ignored from here on: code that was wrapped in a block has moved, not changed.
  const wanted = sent.text.split('\n').map((line) => line.trim());
  const shared = sharedLinesByStart(
    lines.map((line) => line.trim()),
    wanted,
  );
  const distance = (start: number): number => Math.abs(start + 1 - sent.startLine);
  const [best] = [...shared].sort(
    ([a, sharedAtA], [b, sharedAtB]) => sharedAtB - sharedAtA || distance(a) - distance(b),
  );
  const isWhole = best?.[1] === wanted.filter(Boolean).length;
  // A lone brace that two texts share says nothing about where the passage went.
  const isTelling = best !== undefined && (isWhole || best[1] > 1);
  const start = isTelling ? best[0] + 1 : sent.startLine;
  const within = (line: number): number => Math.max(1, Math.min(line, lines.length));
  const range = { startLine: within(start), endLine: within(start + wanted.length - 1) };
  return { state: isWhole ? 'moved' : 'changed', range };
}

/** For each index at which the passage could start, how many of its non-blank lines stand in their places. */
function sharedLinesByStart(lines: readonly string[], wanted: readonly string[]): Map<number, number> {
  const offsets = Map.groupBy(wanted.keys(), (offset) => wanted[offset]);
  const shared = new Map<number, number>();
  for (const [index, line] of lines.entries()) {
    for (const offset of (line && offsets.get(line)) || [])
      shared.set(index - offset, (shared.get(index - offset) ?? 0) + 1);
  }
  return shared;
}
