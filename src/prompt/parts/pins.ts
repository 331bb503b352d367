import { formatTokens } from '../../base/format.ts';
import type { Passage } from '../../documents/document.ts';
import { describeRanges, mergeRanges, overlaps } from '../../documents/ranges.ts';
import { type Choice, compareText, type Placed, place, tokensOf } from '../budget/block.ts';
import { fitSource, sizeOf } from '../budget/fit.ts';
import type { CountTokens, Instruments, Omission, PinnedDocument } from '../input.ts';
import type { PinOverflow } from '../ledger/ledger.ts';
import { excerptSource, type Source, sliceLines } from '../source.ts';
import { fullSource, shapeSource } from './shape.ts';

// These are shares of the room, not of what the question leaves, so that a cut pin has the same bytes on every turn.
/** When some pins must be cut, the others are sent whole up to this share. */
const WHOLE_SHARE = 0.85;
/** Cut pins get at least this share between them. */
const MIN_CUT_SHARE = 0.08;
/** The rest of an excerpt is the file's end, where a log has its news. */
const HEAD_SHARE = 2 / 3;
/** More than one turn's passage budget can hold. */
const PASSAGES_PER_CUT_PIN = 24;

export interface PinChoice extends Choice {
  readonly overflows: readonly PinOverflow[];
  /** Passages of the cut pins, best for this question first. They compete for the last part. */
  readonly passages: readonly Source[];
}

interface Sized {
  readonly pinned: PinnedDocument;
  readonly sources: readonly Source[];
  readonly tokens: number;
}

/** `room` is what the instructions leave; `limit` is what the question then leaves. */
export function choosePins(
  pins: readonly PinnedDocument[],
  budget: { readonly room: number; readonly limit: number; readonly cutShare: number },
  query: string,
  { count, rank }: Instruments,
): PinChoice {
  const { room, limit, cutShare } = budget;
  const sized = pins
    .map((pinned) => measure(pinned, room, count))
    .sort((a, b) => a.tokens - b.tokens || compareText(a.pinned.document.path, b.pinned.document.path));
  const wholeBudget = tokensOf(sized) <= limit ? limit : Math.min(limit, room * WHOLE_SHARE);

  const placed: Placed[] = [];
  const omitted: Omission[] = [];
  const cut: Sized[] = [];
  for (const pin of sized) {
    if (pin.sources.length === 0) omitted.push(omit(pin, 'refused', 'Pinned, but the file no longer has those lines.'));
    else if (tokensOf(placed) + pin.tokens > wholeBudget) cut.push(pin);
    else placed.push(...pin.sources.map((source) => place(source, 'pinned', 'Pinned.', count)));
  }

  const used = tokensOf(placed);
  const cutBudget = Math.min(limit - used, Math.max(room * cutShare - used, room * MIN_CUT_SHARE));
  for (const pin of cut) {
    const tooLarge = `Pinned, but its ${formatTokens(pin.tokens)} tokens do not fit under the cap.`;
    const reason = [tooLarge, pin.pinned.whyNoSummary].filter(Boolean).join(' ');
    const pieces = shorten(pin, Math.floor(cutBudget / cut.length), count);
    placed.push(...pieces.map((source) => place(source, 'prompt-cap', reason, count)));
    if (pieces.length === 0) omitted.push(omit(pin, 'prompt-cap', reason));
  }

  return {
    placed,
    omitted,
    overflows: cut.map(overflowOf),
    passages: cut.flatMap((pin) => (pin.pinned.standIn ? [] : passagesOf(pin, rank(pin.pinned.document, query)))),
  };
}

/** What the pins of a document hold: all of it, or their ranges, joined where they touch. */
export function pinnedSources({ document, pins }: PinnedDocument): Source[] {
  const whole = fullSource(document);
  return mergeRanges(pins.map(({ range }) => range ?? whole)).flatMap((range) => sliceLines(whole, range) ?? []);
}

function measure(pinned: PinnedDocument, room: number, count: CountTokens): Sized {
  const sources = pinnedSources(pinned);
  return { pinned, sources, tokens: sources.reduce((sum, source) => sum + sizeOf(source, room, count), 0) };
}

function shorten({ pinned, sources }: Sized, budget: number, count: CountTokens): Source[] {
  const [first, last] = [sources[0], sources.at(-1)];
  if (pinned.standIn && first && last) {
    const { form, text, note } = pinned.standIn;
    const ranges = first.form === 'whole' ? [] : [`It stands for ${describeRanges(sources)}`];
    const notes = [...ranges, ...(note ? [note] : []), ...(first.notes ?? [])];
    const standIn = fitSource({ ...first, endLine: last.endLine, form, text, notes }, budget, count);
    if (!standIn) return [];
    return [standIn.text === text ? standIn : { ...standIn, notes: ['Its end was cut for lack of room', ...notes] }];
  }
  const shape = shapeSource(pinned.document);
  if (shape) return [fitSource(shape, budget, count)].filter((piece) => piece !== undefined);
  const share = Math.floor(budget / sources.length);
  return sources.flatMap((source) => {
    const head = fitSource(source, Math.floor(share * HEAD_SHARE), count);
    const rest = head && sliceLines(source, { startLine: head.endLine + 1, endLine: source.endLine });
    const tail = rest && fitSource(rest, Math.floor(share * (1 - HEAD_SHARE)), count, 'end');
    return [head, tail].filter((piece) => piece !== undefined);
  });
}

function passagesOf({ pinned, sources }: Sized, ranked: readonly Passage[]): Source[] {
  return ranked
    .filter((passage) => sources.some((source) => overlaps(source, passage)))
    .slice(0, PASSAGES_PER_CUT_PIN)
    .flatMap((passage) =>
      sources.flatMap((range) => sliceLines(excerptSource(passage, pinned.document.notes), range) ?? []),
    );
}

function overflowOf({ pinned: { document, pins, whyNoSummary }, tokens }: Sized): PinOverflow {
  const decided = pins.some(({ overflow }) => overflow !== undefined);
  const [first] = pins.toSorted((a, b) => (a.range?.startLine ?? 0) - (b.range?.startLine ?? 0));
  return { file: document.file, path: document.path, range: first?.range, tokens, decided, whyNoSummary };
}

function omit({ pinned: { document } }: Sized, cause: Omission['cause'], reason: string): Omission {
  return { file: document.file, path: document.path, cause, reason, wanted: true };
}
