import type { LineRange } from '../document.ts';

export interface Location {
  /** When the text is no longer in the document, `range` is where most of its lines now are. */
  readonly changed: boolean;
  readonly range: LineRange;
}

/** Lines are split only when they are far longer than this. */
const LONG_LINE = 200;

type Sent = LineRange & { readonly text: string; readonly pointer?: string };

/** Finds text that was sent in the document as it is now. Both come through the gate, so secrets are masked alike. */
export function locatePassage(document: string, sent: Sent): Location {
  const lines = document.split('\n');
  const within = (line: number): number => Math.max(1, Math.min(line, lines.length));
  const at = (startLine: number, changed: boolean): Location => ({
    changed,
    range: { startLine: within(startLine), endLine: within(startLine + sent.endLine - sent.startLine) },
  });
  const distance = (startLine: number): number => Math.abs(startLine - sent.startLine);

  // Indentation is ignored: code that was wrapped in a block has moved, not changed.
  const wanted = sent.text.split('\n').map((line) => line.trim());
  const [[start, shared] = [sent.startLine, 0]] = [...sharedLinesByStart(lines, wanted)].sort(
    ([a, sharedAtA], [b, sharedAtB]) => sharedAtB - sharedAtA || distance(a) - distance(b),
  );
  if (shared === wanted.filter(Boolean).length) return at(start, false);

  // A lone brace that two texts share says nothing about where the passage went.
  const likeliest = shared > 1 ? start : sent.startLine;

  // A JSON value, or an excerpt of a long line, starts or ends inside a line. A short line that holds more was changed.
  const fromLine = lines.slice(0, within(likeliest) - 1).join('\n').length;
  const offset = [fromLine, 0].map((from) => document.indexOf(sent.text, from)).find((found) => found >= 0);
  const found = offset === undefined ? undefined : document.slice(0, offset).split('\n').length;
  const isValueInPlace = sent.pointer !== undefined && found === sent.startLine;
  if (found && (wanted.length > 1 || isValueInPlace || (lines[found - 1] ?? '').length >= LONG_LINE))
    return at(found, false);
  return at(likeliest, true);
}

/** For each line at which the passage could start, how many of its non-blank lines stand in their places. */
function sharedLinesByStart(lines: readonly string[], wanted: readonly string[]): Map<number, number> {
  const offsets = Map.groupBy(wanted.keys(), (offset) => wanted[offset]);
  offsets.delete('');
  const shared = new Map<number, number>();
  for (const [index, line] of lines.entries()) {
    for (const offset of offsets.get(line.trim()) ?? []) {
      const start = index + 1 - offset;
      shared.set(start, (shared.get(start) ?? 0) + 1);
    }
  }
  return shared;
}

/** Whether a JSON value is still what was sent, however it is laid out. Of a large one, only some members were. */
export function isSameValue(now: string, sent: string): boolean {
  const bare = (json: string): string => json.replace(/("(?:[^"\\]|\\.)*")|\s+/g, '$1');
  return bare(now) === bare(sent) || (/^[[{]/.test(now) && (now.includes(sent) || bare(now).includes(bare(sent))));
}
