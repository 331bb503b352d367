import { align, occurrences, type Pair, type Run } from './align.ts';
import type { Trail } from './place.ts';

/** The lines of a document or the items of an array. They count from 1, between a mark for each end. */
export interface Sequence {
  readonly prints: readonly number[];
  wordsAt(index: number): readonly string[];
}

/** A trail reaches this many distinctive neighbours on each side, so that it outlasts the loss of most of them. */
const LANDMARKS = 8;
const MAX_NEIGHBOURS = 64;
/** An edit is judged at the ends of a run, so only the words there are kept. */
const WORDS_AT_EACH_END = 32;
/** A line that shares less of its words with a run is another line, not an edit of one of its own. */
const MIN_SHARED_WORDS = 0.5;
const WORDS_IN_SHORT_LINE = 4;

/** No text has these prints, as a hash is never negative. */
const [START, END] = [-1, -2];
/** What formatters add, remove and swap. */
const LAYOUT = new Set([...' \t\r\n"\'`,;'].map((character) => character.charCodeAt(0)));
const IS_LAYOUT = Array.from({ length: 128 }, (_, code) => LAYOUT.has(code));

/** FNV-1a of a stretch of text, less its layout. */
export function printOf(text: string, start = 0, end = text.length): number {
  let hash = 0x811c9dc5;
  for (let at = start; at < end; at++) {
    const code = text.charCodeAt(at);
    if (code >= IS_LAYOUT.length || !IS_LAYOUT[code]) hash = Math.imul(hash ^ code, 0x01000193);
  }
  return hash >>> 2;
}

export function sequenceOf(prints: readonly number[], wordsOf: (offset: number) => readonly string[]): Sequence {
  return { prints: [START].concat(prints, END), wordsAt: (index) => wordsOf(index - 1) };
}

/** Returns what makes the trail of a run, so that many runs of one sequence count its prints once. */
export function trailsIn({ prints, wordsAt }: Sequence): (run: Run) => Trail {
  const sorted = Int32Array.from(prints).sort();
  const repeats = new Set(sorted.filter((print, at) => print === sorted[at + 1] && print !== sorted[at - 1]));

  function neighbours(from: number, step: 1 | -1): number[] {
    const found: number[] = [];
    for (let at = from, landmarks = 0; landmarks < LANDMARKS && found.length < MAX_NEIGHBOURS; at += step) {
      const print = prints[at];
      if (print === undefined) break;
      found.push(print);
      if (!repeats.has(print)) landmarks++;
    }
    return found;
  }

  /** Words that the neighbours have too, such as the keys of records, do not tell the run from them. */
  function wordsAtEnds({ start, end }: Run): number[] {
    const beside = [start - 2, start - 1, end, end + 1].filter((index) => index > 0 && index < prints.length - 1);
    const common = new Set(beside.flatMap(wordsAt));
    const ownAt = (index: number): string[] => wordsAt(index).filter((word) => !common.has(word));
    let [head, tail]: [string[], string[]] = [[], []];
    while (start < end && head.length < WORDS_AT_EACH_END) head = head.concat(ownAt(start++));
    while (start < end && tail.length < WORDS_AT_EACH_END) tail = ownAt(--end).concat(tail);
    const words = head.concat(tail);
    return words.toSpliced(WORDS_AT_EACH_END, Math.max(0, words.length - 2 * WORDS_AT_EACH_END)).map(hashOfWord);
  }

  return (run) => {
    const own = prints.slice(run.start, run.end);
    const [before, after] = [neighbours(run.start - 1, -1).reverse(), neighbours(run.end, 1)];
    const copies = own.every((print) => repeats.has(print)) ? occurrences(own, prints) : [run.start];
    return {
      before,
      own,
      after,
      repeated: [...new Set([before, own, after].flat().filter((print) => repeats.has(print)))],
      copy: [copies.indexOf(run.start), copies.length],
      words: wordsAtEnds(run),
    };
  };
}

/**
 * Where a run stands now. When it is gone, the result is empty, and lies where it stood. A trail that does not know
 * which copy it was takes the one nearest to `near`, its old start.
 */
export function followTrail(trail: Trail, sequence: Sequence, near: number): Run {
  const { before, own, after, copy } = trail;
  const whole = (start: number): Run => ({ start, end: start + own.length });
  const copies = occurrences(own, sequence.prints);
  const nearest = copies.reduce((a, b) => (Math.abs(b - near) < Math.abs(a - near) ? b : a), Infinity);
  if (copies.length > 0 && (!copy || (copy[1] === 1 && copies.length === 1))) return whole(nearest);

  const repeated = new Set(trail.repeated);
  const focus = whole(before.length);
  const old = [before, own, after].flat();
  const isOwn = ([from]: Pair): boolean => focus.start <= from && from < focus.end;
  const isDistinctive = (print: number | undefined): boolean => !repeated.has(print ?? 0);
  const proofsIn = (found: readonly Pair[]): number =>
    found.filter((pair) => isOwn(pair) && isDistinctive(old[pair[0]])).length;
  let pairs = align(old, repeated, sequence.prints, focus);
  if (proofsIn(pairs) === 0 && own.length > 1) {
    // A run that was both moved and edited has left its neighbours behind.
    const alone = align(own, repeated, sequence.prints, whole(0)).map(([from, to]): Pair => [focus.start + from, to]);
    if (proofsIn(alone) * 2 >= Math.max(1, own.filter(isDistinctive).length)) pairs = alone;
  }
  const kept = pairs.filter(isOwn);
  const above = pairs.findLast(([from]) => from < focus.start);
  const below = pairs.find(([from]) => from >= focus.end);

  // With no landmark on one side, as deep in a table of equal rows, only counting tells the copies apart.
  const counted = copy?.[1] === copies.length ? copies[copy[0]] : undefined;
  if (counted !== undefined && kept.length < own.length && !(above && below)) return whole(counted);

  // A trail with no neighbours, whose lines are all changed, can only be looked for where it stood.
  const blind: Pair | undefined = old.length === own.length && !kept[0] ? [0, near] : undefined;
  const room = roomBetween(above ?? kept[0] ?? blind, below ?? kept.at(-1), focus, sequence);
  if (!room) return { start: near, end: near };
  const edits = editsOf(trail, sequence);
  // A brace or a blank line that is left of a run may as well be its neighbour's, so most of it must be left, or a
  // line that only it had.
  const survives = own.some(isDistinctive) ? proofsIn(kept) > 0 : kept.length * 2 > own.length;
  const core = survives ? kept.map(([, to]) => to) : edits.likeliest(room);
  let [start, end] = [core[0], core.at(-1)];
  if (start === undefined || end === undefined) return { start: room.start, end: room.start };

  // Where the run's first or last line is as it was, what stands beyond it is not an edit of the run.
  const hasKept = (index: number): boolean => survives && kept.some(([from]) => from === index);
  const top = hasKept(focus.start) ? start : room.start;
  const bottom = hasKept(focus.end - 1) ? end : room.end - 1;
  while (start > top && edits.take(start - 1)) start--;
  while (end < bottom && edits.take(end + 1)) end++;
  return { start, end: end + 1 };
}

/** Where the run can be: between its nearest neighbours that are left, or with only one, as far from it as it was. */
function roomBetween(
  above: Pair | undefined,
  below: Pair | undefined,
  focus: Run,
  { prints }: Sequence,
): Run | undefined {
  const [top, bottom] = [above ?? below, below ?? above];
  if (!top || !bottom) return undefined;
  return {
    start: Math.max(1, top[0] < focus.start ? top[1] + 1 : top[1] - (top[0] - focus.start)),
    end: Math.min(prints.length - 1, bottom[0] >= focus.end ? bottom[1] : bottom[1] + (focus.end - bottom[0])),
  };
}

/** Tells the units that are edits of a run's own by their words. Each word of the run vouches for one unit only. */
function editsOf(
  { own, words }: Trail,
  { wordsAt }: Sequence,
): { take(index: number): boolean; likeliest(room: Run): number[] } {
  let unclaimed = words;
  // A line that grew is judged by how much of it is left, not by how much was added.
  const most = own.length === 1 ? words.length : Math.max(WORDS_IN_SHORT_LINE, words.length / own.length);

  function compare(index: number): { share: number; rest: number[] } {
    const rest = [...unclaimed];
    const found = wordsAt(index);
    for (const word of found) {
      const at = rest.indexOf(hashOfWord(word));
      if (at >= 0) rest.splice(at, 1);
    }
    return { share: (unclaimed.length - rest.length) / Math.max(1, Math.min(found.length, most)), rest };
  }

  function take(index: number): boolean {
    const { share, rest } = compare(index);
    if (share >= MIN_SHARED_WORDS) unclaimed = rest;
    return share >= MIN_SHARED_WORDS;
  }

  function likeliest({ start, end }: Run): number[] {
    let best = { index: -1, left: Infinity };
    for (let index = start; index < end; index++) {
      const { share, rest } = compare(index);
      if (share >= MIN_SHARED_WORDS && rest.length < best.left) best = { index, left: rest.length };
    }
    return best.index > 0 && take(best.index) ? [best.index] : [];
  }

  return { take, likeliest };
}

/** Short, so that a stored anchor gives no word away. */
function hashOfWord(word: string): number {
  return printOf(word.toLowerCase()) & 0xffff;
}
