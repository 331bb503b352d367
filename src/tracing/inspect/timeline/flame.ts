import type { SpanSummary } from '../../traces.ts';
import type { SpanNode, SpanTree } from './span-tree.ts';

/** The spans that have the same names from the root down, as one box. */
export interface Frame {
  /** Its first span's id, which stays the same while a running trace grows. */
  readonly id: string;
  readonly parent?: Frame;
  /** In order of their first start. */
  readonly children: readonly Frame[];
  readonly depth: number;
  readonly count: number;
  readonly failures: number;
  /** The one that a click selects. */
  readonly longest: SpanSummary;
  /** The sum of its spans' durations. */
  readonly totalMs: number;
  /** At least its children's sum, so that parallel work fits below it. */
  readonly width: number;
  readonly offset: number;
}

type Growing = { -readonly [Key in Exclude<keyof Frame, 'parent' | 'children'>]: Frame[Key] } & {
  readonly parent?: Growing;
  readonly children: Growing[];
};

export interface Flame {
  readonly roots: readonly Frame[];
  readonly width: number;
  readonly frameOfSpan: ReadonlyMap<string, Frame>;
}

export function layOutFlame({ nodes }: SpanTree): Flame {
  const roots: Growing[] = [];
  const byPath = new Map<string, Growing>();
  const frameOfSpan = new Map<string, Growing>();
  const add = ({ span, depth, parent: parentNode }: SpanNode): void => {
    const parent = parentNode && frameOfSpan.get(parentNode.span.spanId);
    const path = `${parent?.id ?? ''}\n${span.name}`;
    let frame = byPath.get(path);
    if (!frame) {
      const empty = { count: 0, failures: 0, totalMs: 0, width: 0, offset: 0 };
      frame = { id: span.spanId, parent, children: [], depth, longest: span, ...empty };
      byPath.set(path, frame);
      (parent?.children ?? roots).push(frame);
    }
    frame.count++;
    frame.totalMs += Math.max(0, span.durationMs);
    if (span.status === 'failure') frame.failures++;
    if (span.durationMs > frame.longest.durationMs) frame.longest = span;
    frameOfSpan.set(span.spanId, frame);
  };
  nodes.forEach(add);

  const frames = [...byPath.values()];
  for (const frame of frames.toReversed()) frame.width = Math.max(frame.totalMs, placeInRow(frame.children, 0));
  const width = placeInRow(roots, 0);
  for (const frame of frames) placeInRow(frame.children, frame.offset);
  return { roots, width, frameOfSpan };
}

/** Returns where the row ends. */
function placeInRow(frames: readonly Growing[], start: number): number {
  return frames.reduce((offset, frame) => {
    frame.offset = offset;
    return offset + frame.width;
  }, start);
}

/** A narrower frame could not be seen or hit. Zooming in on its parent brings it out. */
const MIN_SHARE = 0.002;

/** Bounds the page's elements however deep and wide the trace is. */
const MAX_FRAMES = 1500;

/** The frames worth drawing from `top` down, level by level, and how many branches were too small or too deep. */
export function framesInView(top: readonly Frame[]): { readonly frames: readonly Frame[]; readonly hidden: number } {
  const least = MIN_SHARE * top.reduce((sum, { width }) => sum + width, 0);
  const frames: Frame[] = [];
  let hidden = 0;
  const offer = (frame: Frame): void => {
    if (frame.width >= least && frames.length < MAX_FRAMES) frames.push(frame);
    else hidden++;
  };
  top.forEach(offer);
  for (const frame of frames) frame.children.forEach(offer);
  return { frames, hidden };
}
