import { firstIndex } from '../../base/lookup.ts';

/** Indexes into a sequence, with an exclusive end. */
export interface Run {
  readonly start: number;
  readonly end: number;
}

/** The index of one unit before an edit, and after it. */
export type Pair = readonly [from: number, to: number];

type Prints = readonly number[];

/** Every index at which `run` starts in `prints`, in linear time however much they repeat (Knuth, Morris and Pratt). */
export function occurrences(run: Prints, prints: Prints): number[] {
  const borders = [0];
  const advance = (matched: number, print: number | undefined): number => {
    while (matched > 0 && run[matched] !== print) matched = borders[matched - 1] ?? 0;
    return run[matched] === print ? matched + 1 : 0;
  };
  for (let at = 1; at < run.length; at++) borders.push(advance(borders[at - 1] ?? 0, run[at]));
  const starts: number[] = [];
  for (let at = 0, matched = 0; at < prints.length && run.length > 0; at++) {
    matched = advance(matched, prints[at]);
    if (matched === run.length) starts.push(at + 1 - matched);
  }
  return starts;
}

/**
 * Pairs the units of an excerpt with those of the whole sequence after an edit, in order: a patience diff. It starts
 * from the units that stood once before and stand once now. Where a unit could belong to `focus` or to its neighbour,
 * as a closing brace can, `focus` keeps it.
 */
export function align(old: Prints, repeated: ReadonlySet<number>, now: Prints, focus: Run): Pair[] {
  const inFocus = (index: number): boolean => focus.start <= index && index < focus.end;
  const pairs: Pair[] = [];

  /** Pairs what goes on alike from a pair, in one direction, up to a limit. Returns the last pair. */
  function extend([from, to]: Pair, step: 1 | -1, [fromLimit, toLimit]: Pair): Pair {
    while (from + step !== fromLimit && to + step !== toLimit && old[from + step] === now[to + step]) {
      from += step;
      to += step;
      pairs.push([from, to]);
    }
    return [from, to];
  }

  const landmarks = inOrder(
    equallyFrequent(old, now, [-1, -1], [old.length, now.length]).filter(([from]) => !repeated.has(old[from] ?? 0)),
  );
  const [first, last] = [landmarks[0], landmarks.at(-1)];
  if (!first || !last) return [];
  extend(first, -1, [-1, -1]);
  extend(last, 1, [old.length, now.length]);

  const chains = [landmarks];
  for (const chain of chains) {
    for (let at = 1; at < chain.length; at++) {
      let [above, below] = [chain[at - 1], chain[at]] as [Pair, Pair];
      if (inFocus(below[0])) below = extend(below, -1, above);
      above = extend(above, 1, below);
      below = extend(below, -1, above);
      const inner = inOrder(equallyFrequent(old, now, above, below));
      if (inner.length > 0) chains.push([above, ...inner, below]);
    }
  }
  return [...new Map([...chains.flat(), ...pairs])].sort(([a], [b]) => a - b);
}

/** Between two pairs, the rarest of the units that stand as often now as before: first with first, and so on. */
function equallyFrequent(old: Prints, now: Prints, above: Pair, below: Pair): Pair[] {
  const byPrint = new Map<number | undefined, { from: number[]; to: number[] }>();
  for (let from = above[0] + 1; from < below[0]; from++) {
    const indexes = byPrint.get(old[from]) ?? { from: [], to: [] };
    byPrint.set(old[from], indexes);
    indexes.from.push(from);
  }
  for (let to = above[1] + 1; to < below[1] && byPrint.size > 0; to++) byPrint.get(now[to])?.to.push(to);
  const equal = [...byPrint.values()].filter(({ from, to }) => from.length === to.length);
  const rarest = equal.reduce((least, { from }) => Math.min(least, from.length), Infinity);
  return equal
    .filter(({ from }) => from.length === rarest)
    .flatMap(({ from, to }) => from.map((index, nth): Pair => [index, to[nth] ?? 0]))
    .sort(([a], [b]) => a - b);
}

/** The most pairs that kept their order, which leaves out the lines that were moved. */
function inOrder(pairs: readonly Pair[]): Pair[] {
  interface Link {
    readonly pair: Pair;
    readonly previous: Link | undefined;
  }
  const ends: Link[] = [];
  for (const pair of pairs) {
    const length = firstIndex(ends, (end) => end.pair[1] >= pair[1]);
    ends[length] = { pair, previous: ends[length - 1] };
  }
  const longest: Pair[] = [];
  for (let link = ends.at(-1); link; link = link.previous) longest.push(link.pair);
  return longest.reverse();
}
