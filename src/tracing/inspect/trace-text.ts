import { abridge, shortened } from '../../base/abridge.ts';
import { formatDuration } from '../../base/format.ts';
import { contentOf, type SpanContent } from '../dialects/read/content.ts';
import { partText, type SpanMessage } from '../dialects/read/messages.ts';
import type { Traces } from '../traces.ts';
import { allFigures, DETACHED_NOTES, describeFeedback, formatScore, joined } from './labels.ts';
import { buildTree, type SpanNode } from './timeline/span-tree.ts';

/** What another agent is given of a trace: about 12,000 tokens. */
const DEFAULT_ROOM = 48_000;
// A trace can be far larger than any room. These bound what is read of it, by the characters that there is room for.
const ROOM_PER_SPAN = 250;
const ROOM_PER_ITEM = 500;
/** Long values are shortened once they are masked. So much more is read than can fit that this first cut goes too. */
const READ_AHEAD = 4;
/** However long a value is, it needs no more than this of the room to be named. */
const MAX_CHARGE = 2000;
const MAX_INDENT = 12;

/** A text that repeats, as a prompt does in each round of tool calls, is worth naming only when it is this long. */
const MIN_REPEAT_CHARACTERS = 120;

/** The parts are masked in one call, and told apart again by the record separator. */
const BETWEEN_PARTS = '\n\u001e\n';

type Mask = (text: string) => Promise<string>;
type Entry = readonly [label: string, text: string | undefined];

export interface TraceParts {
  /** Lines of the outline, and values of any length. What matters most comes first. */
  readonly parts: readonly string[];
  /** They leave out some of the trace, and say where. */
  readonly isAbridged: boolean;
  readonly isMasked: boolean;
}

/** Never cut, as a secret that a cut had split would no longer be recognised. */
export function unwrapped(text: string): string {
  return text.replace(/\s+/g, ' ').trim();
}

function listsOf(content: SpanContent): Entry[][] {
  const spoken = (side: string, messages: readonly SpanMessage[]): Entry[] =>
    messages.map(({ role, parts }) => [`${side}, ${role}`, parts.map(partText).join('\n')]);
  return [
    content.errors.map(({ type, message, stack }) => ['Error', [type, message, stack].filter(Boolean).join('\n')]),
    spoken('Input', content.inputMessages),
    [['Input', content.input]],
    spoken('Output', content.outputMessages),
    [['Output', content.output]],
    content.passages.map(({ label, score, text }, index) => [
      `Passage ${index + 1}`,
      joined(label, score !== undefined && `score ${formatScore(score)}`, text),
    ]),
    content.ledger.map((row) => [
      'Ledger',
      joined(row.path, row.outcome, row.lines, `${row.tokens ?? 0} tokens`, row.reason),
    ]),
    content.citations.map(({ text, state, explanation }) => ['Citation', joined(text, state, explanation)]),
    content.evaluations.map(({ name, score, label, explanation }) => [
      'Evaluation',
      joined(name, score?.toString(), label, explanation),
    ]),
  ];
}

function bothEnds(list: readonly Entry[], items: number): readonly Entry[] {
  const half = Math.ceil(items / 2);
  if (list.length <= 2 * half) return list;
  return [...list.slice(0, half), ['Left out', `${list.length - 2 * half} more of these`], ...list.slice(-half)];
}

/** Failures first, then the top of the trace and the work of models and tools, then the slowest of the rest. */
function byInterest(a: SpanNode, b: SpanNode): number {
  const rank = ({ span, depth }: SpanNode): number =>
    span.status === 'failure' ? 0 : depth === 0 ? 1 : span.kind === 'custom' ? 3 : 2;
  return rank(a) - rank(b) || b.span.durationMs - a.span.durationMs;
}

/** Each span's content, while room lasts. `nodes` come most interesting first. */
function contentsOf(
  traces: Traces,
  traceId: string,
  nodes: readonly SpanNode[],
  room: number,
): { contents: Map<SpanNode, string[]>; isAbridged: boolean } {
  const contents = new Map<SpanNode, string[]>();
  const seen = new Map<string, string>();
  let left = room * READ_AHEAD;
  let isAbridged = false;
  for (const node of nodes) {
    const { name, spanId } = node.span;
    const heading = `\n## ${unwrapped(name)} (span ${spanId})`;
    if (left <= 0) {
      contents.set(node, [heading, '(the content of this and the less telling spans is left out)']);
      return { contents, isAbridged: true };
    }
    const detail = traces.span(traceId, spanId);
    const lists = detail ? listsOf(contentOf(detail)) : [];
    const kept = lists.map((list) => bothEnds(list, room / ROOM_PER_ITEM));
    isAbridged ||= kept.some((list, index) => list !== lists[index]);
    const parts: string[] = [];
    for (const [label, text] of kept.flat()) {
      if (!text) continue;
      const holder = seen.get(text);
      if (!holder && text.length >= MIN_REPEAT_CHARACTERS) seen.set(text, spanId);
      const value = holder ? `(as in span ${holder})` : shortened(text, room * READ_AHEAD);
      isAbridged ||= !holder && value !== text;
      left -= Math.min(value.length, MAX_CHARGE);
      parts.push(`${unwrapped(label)}: ${value}`);
    }
    if (parts.length > 0) contents.set(node, [heading, ...parts]);
  }
  return { contents, isAbridged };
}

/** A trace as masked text, for a reader with about `room` characters. The parts can hold more: see `abridge`. */
export async function traceParts(
  traces: Traces,
  traceId: string,
  mask: Mask,
  room: number,
): Promise<TraceParts | undefined> {
  const summary = traces.summary(traceId);
  if (!summary) return undefined;
  const tree = buildTree(traces.spans(traceId));
  const chosen = tree.nodes.toSorted(byInterest).slice(0, Math.ceil(room / ROOM_PER_SPAN));
  const { contents, isAbridged } = contentsOf(traces, traceId, chosen, room);
  const listed = new Set(chosen);
  const nodes = tree.nodes.filter((node) => listed.has(node));
  const hasAll = nodes.length === tree.nodes.length;
  const contentOfThose = (failed: boolean): string[] =>
    nodes.flatMap((node) => ((node.span.status === 'failure') === failed && contents.get(node)) || []);
  const { feedback } = summary;
  const opinion = joined(describeFeedback(feedback), feedback.note);
  const parts = [
    `# Trace ${traceId}: ${unwrapped(summary.name)}`,
    joined(unwrapped(summary.service), new Date(summary.startedAt).toISOString(), summary.model, allFigures(summary)),
    ...(opinion ? [`Feedback: ${opinion}`] : []),
    ...contentOfThose(true),
    `\n## Spans${hasAll ? '' : `: ${nodes.length} of ${tree.nodes.length}, chosen by failure, kind and duration`}`,
    ...nodes.map(({ span, depth, detached }) => {
      const start = `at ${formatDuration(span.startedAt - tree.startedAt)}`;
      const facts = joined(span.kind, start, allFigures(span), detached && DETACHED_NOTES[detached]);
      return `${'  '.repeat(Math.min(depth, MAX_INDENT))}- ${unwrapped(span.name)} (${facts})`;
    }),
    ...contentOfThose(false),
  ];
  const written = parts.join(BETWEEN_PARTS);
  const masked = await mask(written);
  return { parts: masked.split(BETWEEN_PARTS), isAbridged: isAbridged || !hasAll, isMasked: masked !== written };
}

/** A trace in at most `room` characters. Whatever is left out, it says so. */
export async function traceText(
  traces: Traces,
  traceId: string,
  mask: Mask,
  room = DEFAULT_ROOM,
): Promise<string | undefined> {
  const parts = (await traceParts(traces, traceId, mask, room))?.parts;
  return (
    parts &&
    shortened(
      abridge(parts, ({ length }) => length <= room),
      room,
    )
  );
}
