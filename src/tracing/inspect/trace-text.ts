import { formatCount, formatDuration } from '../../base/format.ts';
import { contentOf, type SpanContent } from '../dialects/read/content.ts';
import { partText, type SpanMessage } from '../dialects/read/messages.ts';
import type { Traces } from '../traces.ts';
import { allFigures, DETACHED_NOTES, describeFeedback, formatScore, joined, oneLine } from './labels.ts';
import { buildTree, type SpanNode } from './timeline/span-tree.ts';

/** The text competes with the question's other sources for the prompt, so it stays near 15,000 tokens at most. */
const MAX_SPANS = 150;
const MAX_CONTENT_CHARACTERS = 45_000;
const MAX_TEXT_CHARACTERS = 2000;
const MAX_ITEMS = 40;
const MAX_INDENT = 12;

/** A text that repeats, as a prompt does in each round of tool calls, is worth naming only when it is this long. */
const MIN_REPEAT_CHARACTERS = 120;

type Entry = readonly [label: string, text: string | undefined];

/** Keeps both ends: a prompt ends with its question, and a stack often with its cause. */
function shortened(text: string): string {
  if (text.length <= MAX_TEXT_CHARACTERS) return text;
  const half = MAX_TEXT_CHARACTERS / 2;
  const gap = formatCount(text.length - MAX_TEXT_CHARACTERS, 'character');
  return `${text.slice(0, half)}\n(${gap} left out)\n${text.slice(-half)}`.toWellFormed();
}

function entriesOf(content: SpanContent): Entry[] {
  const spoken = (side: string, messages: readonly SpanMessage[]): Entry[] =>
    messages.map(({ role, parts }) => [`${side}, ${role}`, parts.map(partText).join('\n')]);
  const lists: Entry[][] = [
    content.errors.map(({ type, message, stack }) => ['Error', [type, message, stack].filter(Boolean).join('\n')]),
    spoken('Input', content.inputMessages),
    [['Input', content.input]],
    spoken('Output', content.outputMessages),
    [['Output', content.output]],
    content.passages.map(({ label, score, text }, index) => [
      `Passage ${index + 1}`,
      joined(label, score !== undefined && `score ${formatScore(score)}`, text && oneLine(text)),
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
  return lists.flatMap((list): Entry[] => {
    if (list.length <= MAX_ITEMS) return list;
    const gap: Entry = ['Left out', `${list.length - MAX_ITEMS} more of these`];
    return [...list.slice(0, MAX_ITEMS / 2), gap, ...list.slice(-MAX_ITEMS / 2)];
  });
}

/** Failures first, then the top of the trace and the work of models and tools, then the slowest of the rest. */
function byInterest(a: SpanNode, b: SpanNode): number {
  const rank = ({ span, depth }: SpanNode): number =>
    span.status === 'failure' ? 0 : depth === 0 ? 1 : span.kind === 'custom' ? 3 : 2;
  return rank(a) - rank(b) || b.span.durationMs - a.span.durationMs;
}

/** Each span's content, while room lasts. `nodes` come most interesting first. */
function contentTexts(traces: Traces, traceId: string, nodes: readonly SpanNode[]): Map<SpanNode, string> {
  const texts = new Map<SpanNode, string>();
  const seen = new Map<string, string>();
  let room = MAX_CONTENT_CHARACTERS;
  for (const node of nodes) {
    const detail = traces.span(traceId, node.span.spanId);
    const lines: string[] = [];
    for (const [label, text] of detail ? entriesOf(contentOf(detail)) : []) {
      if (!text) continue;
      if (room <= 0) {
        lines.push('(further content left out)');
        break;
      }
      const holder = seen.get(text);
      if (!holder && text.length >= MIN_REPEAT_CHARACTERS) seen.set(text, node.span.spanId);
      const line = `${oneLine(label)}: ${holder ? `(as in span ${holder})` : shortened(text)}`;
      room -= line.length;
      lines.push(line);
    }
    if (lines.length > 0) texts.set(node, lines.join('\n'));
  }
  return texts;
}

/** A trace as readable text, to be sent as a source. Whatever is left out, it says so. */
export function traceText(traces: Traces, traceId: string): string | undefined {
  const summary = traces.summary(traceId);
  if (!summary) return undefined;
  const tree = buildTree(traces.spans(traceId));
  const chosen = tree.nodes.toSorted(byInterest).slice(0, MAX_SPANS);
  const texts = contentTexts(traces, traceId, chosen);
  const listed = new Set(chosen);
  const nodes = tree.nodes.filter((node) => listed.has(node));
  const { feedback } = summary;
  const opinion = joined(describeFeedback(feedback), feedback.note && shortened(feedback.note));
  return [
    `# Trace ${traceId}: ${oneLine(summary.name)}`,
    joined(oneLine(summary.service), new Date(summary.startedAt).toISOString(), summary.model, allFigures(summary)),
    ...(opinion ? [`Feedback: ${opinion}`] : []),
    '',
    nodes.length < tree.nodes.length
      ? `## Spans: ${nodes.length} of ${tree.nodes.length}, chosen by failure, kind and duration`
      : '## Spans',
    ...nodes.map(({ span, depth, detached }) => {
      const start = `at ${formatDuration(span.startedAt - tree.startedAt)}`;
      const facts = joined(span.kind, start, allFigures(span), detached && DETACHED_NOTES[detached]);
      return `${'  '.repeat(Math.min(depth, MAX_INDENT))}- ${oneLine(span.name)} (${facts})`;
    }),
    ...nodes.flatMap((node) => {
      const text = texts.get(node);
      return text ? ['', `## ${oneLine(node.span.name)} (span ${node.span.spanId})`, text] : [];
    }),
  ].join('\n');
}
