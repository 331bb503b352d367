import { diffArrays } from 'diff';
import { pointerOf } from './readers/json-values.ts';
import { dataFormatOf } from './tables/data-files.ts';
import { isMembers, type Members, parseJson, parseYaml, stringify, type Value } from './tables/values.ts';

/** Where something stands on one side, as a pointer or a line's number, and what stands there. */
interface Side {
  readonly at: string | number;
  readonly text: string;
}

interface Difference {
  readonly change: 'changed' | 'added' | 'removed' | 'moved';
  readonly left?: Side;
  readonly right?: Side;
}

export interface Comparison {
  readonly by: 'pointer' | 'line';
  readonly differences: Iterable<Difference>;
  readonly note?: string;
}

type Text = { readonly path: string; readonly text: string };
type Path = readonly (string | number)[];
/** The indexes of an item on the left and on the right. One that was added or removed lacks one. */
type Pair = readonly [left: number | undefined, right: number | undefined];

/** The search for the fewest edits takes the square of their number. Beyond this, items are paired in order. */
const MAX_EDITS = 4000;
/** Records are known by such a key, when no two of a list share its value. */
const IDENTITY = /^(?:_?id|uuid|guid|key|sku|slug|code|name|path)$|_id$|[a-z]Id$/;

/** Values are compared when both files hold them, so that layout and the order of keys make no difference. */
export function compareTexts(left: Text, right: Text): Comparison {
  const byLine = (note?: string): Comparison => ({ by: 'line', differences: ofLines(left.text, right.text), note });
  const values: Value[] = [];
  for (const { path, text } of [left, right]) {
    const format = dataFormatOf(path);
    try {
      if (format === 'json') values.push(parseJson(text));
      else if (format === 'yaml') values.push(parseYaml(text));
      else if (format === 'json-lines')
        values.push(
          text
            .split('\n')
            .filter((line) => line.trim())
            .map(parseJson),
        );
      else return byLine();
    } catch {
      return byLine(`${path} could not be parsed, so the files were compared by line.`);
    }
  }
  return { by: 'pointer', differences: ofValues(values[0] ?? null, values[1] ?? null, [], []) };
}

function* ofLines(leftText: string, rightText: string): Iterable<Difference> {
  const linesOf = (text: string): string[] => (text === '' ? [] : text.replace(/\n$/, '').split('\n'));
  const [lefts, rights] = [linesOf(leftText), linesOf(rightText)];
  const sideOf = (lines: readonly string[], at: number | undefined): Side | undefined =>
    at === undefined ? undefined : { at: at + 1, text: lines[at] ?? '' };
  for (const gap of gapsBetween(lefts, rights)) {
    for (const [from, to] of inOrder(gap)) {
      const [left, right] = [sideOf(lefts, from), sideOf(rights, to)];
      if (left?.text !== right?.text) yield differenceOf(left, right);
    }
  }
}

function differenceOf(left: Side | undefined, right: Side | undefined): Difference {
  return { change: left && right ? 'changed' : left ? 'removed' : 'added', left, right };
}

function sideAt(path: Path, value: Value | undefined): Side | undefined {
  return value === undefined ? undefined : { at: pointerOf(path), text: stringify(value) };
}

function* ofValues(left: Value | undefined, right: Value | undefined, from: Path, to: Path): Iterable<Difference> {
  if (left === right) return;
  if (Array.isArray(left) && Array.isArray(right)) yield* ofLists(left, right, from, to);
  else if (isMembers(left) && isMembers(right)) {
    const own = (members: Members, key: string): Value | undefined =>
      Object.hasOwn(members, key) ? members[key] : undefined;
    for (const key of new Set([...Object.keys(left), ...Object.keys(right)])) {
      if (own(left, key) !== own(right, key))
        yield* ofValues(own(left, key), own(right, key), [...from, key], [...to, key]);
    }
  } else yield differenceOf(sideAt(from, left), sideAt(to, right));
}

/** Items are matched by their identity if they have one, else by content, so an insertion is one difference. */
function* ofLists(lefts: readonly Value[], rights: readonly Value[], from: Path, to: Path): Iterable<Difference> {
  const key = identityOf(lefts, rights);
  const printOf = (item: Value): string =>
    key !== undefined && isMembers(item) ? print(item[key] ?? null) : print(item);
  const [leftPrints, rightPrints] = [lefts.map(printOf), rights.map(printOf)];
  const gaps = gapsBetween(leftPrints, rightPrints);
  const arrivals = Map.groupBy(
    gaps.flatMap((gap) => gap.rights),
    (at) => rightPrints[at],
  );
  const moves = new Map<number, number>();
  for (const at of gaps.flatMap((gap) => gap.lefts)) {
    const arrival = arrivals.get(leftPrints[at])?.shift();
    if (arrival !== undefined) moves.set(at, arrival);
  }
  const arrived = new Set(moves.values());

  function* ofPair([left, right]: Pair): Iterable<Difference> {
    yield* ofValues(lefts[left ?? -1], rights[right ?? -1], [...from, left ?? 0], [...to, right ?? 0]);
  }
  let [left, right] = [0, 0];
  for (const gap of [...gaps, { left: lefts.length, lefts: [], rights: [] }]) {
    for (; left < gap.left; left++, right++) if (key !== undefined) yield* ofPair([left, right]);
    for (const at of gap.lefts) {
      const arrival = moves.get(at);
      if (arrival === undefined) continue;
      if (arrival !== at)
        yield {
          change: 'moved',
          left: sideAt([...from, at], lefts[at]),
          right: sideAt([...to, arrival], rights[arrival]),
        };
      yield* ofPair([at, arrival]);
    }
    const rest = {
      lefts: gap.lefts.filter((at) => !moves.has(at)),
      rights: gap.rights.filter((at) => !arrived.has(at)),
    };
    const likeness = (a: number, b: number): number => likenessOf(lefts[a], rights[b]);
    for (const pair of byLikeness(rest, likeness, key === undefined)) yield* ofPair(pair);
    left += gap.lefts.length;
    right += gap.rights.length;
  }
}

function identityOf(lefts: readonly Value[], rights: readonly Value[]): string | undefined {
  const identifies = (key: string, items: readonly Value[]): boolean => {
    const values = items.map((item) => (isMembers(item) ? item[key] : undefined));
    return (
      values.every((value) => value !== undefined && typeof value !== 'object') && new Set(values).size === items.length
    );
  };
  const [first] = lefts;
  const keys = isMembers(first) ? Object.keys(first) : [];
  return keys.find((key) => IDENTITY.test(key) && identifies(key, lefts) && identifies(key, rights));
}

/** The same for equal values, in whatever order their keys stand. */
function print(value: Value): string {
  if (Array.isArray(value)) return `[${value.map(print)}]`;
  if (!isMembers(value)) return JSON.stringify(value);
  return `{${Object.keys(value)
    .sort()
    .map((key) => `${JSON.stringify(key)}:${print(value[key] ?? null)}`)}}`;
}

/** The share of members that two items have in common. */
function likenessOf(left: Value | undefined, right: Value | undefined): number {
  if (typeof left !== 'object' || typeof right !== 'object' || !left || !right) return 0;
  const printsOf = (value: object): string[] => Object.entries(value).map(print);
  const [ofLeft, ofRight] = [printsOf(left), new Set(printsOf(right))];
  return ofLeft.filter((each) => ofRight.has(each)).length / Math.max(1, ofLeft.length, ofRight.size);
}

/** What stands between two runs of equal items. `left` is where it starts on the left. */
interface Gap {
  readonly left: number;
  readonly lefts: number[];
  readonly rights: number[];
}

type Unmatched = Pick<Gap, 'lefts' | 'rights'>;

function gapsBetween(lefts: readonly string[], rights: readonly string[]): Gap[] {
  // What stands on one side only cannot match, and leaving it out makes the usual comparison linear.
  const sharedOf = (own: readonly string[], other: ReadonlySet<string>): number[] =>
    own.flatMap((each, at) => (other.has(each) ? at : []));
  const [from, to] = [sharedOf(lefts, new Set(rights)), sharedOf(rights, new Set(lefts))];
  const comparator = (a: number, b: number): boolean => lefts[a] === rights[b];
  const gaps: Gap[] = [];
  let [left, right, passedLeft, passedRight] = [0, 0, 0, 0];
  const matchAt = (nextLeft: number, nextRight: number): void => {
    const range = (start: number, end: number): number[] => Array.from({ length: end - start }, (_, at) => start + at);
    if (nextLeft > left || nextRight > right)
      gaps.push({ left, lefts: range(left, nextLeft), rights: range(right, nextRight) });
    [left, right] = [nextLeft + 1, nextRight + 1];
  };
  for (const { added, removed, count } of diffArrays(from, to, { comparator, maxEditLength: MAX_EDITS }) ?? []) {
    for (let at = 0; at < count && !added && !removed; at++)
      matchAt(from[passedLeft + at] ?? 0, to[passedRight + at] ?? 0);
    if (!added) passedLeft += count;
    if (!removed) passedRight += count;
  }
  matchAt(lefts.length, rights.length);
  return gaps;
}

function inOrder({ lefts, rights }: Unmatched): Pair[] {
  return Array.from({ length: Math.max(lefts.length, rights.length) }, (_, at) => [lefts[at], rights[at]]);
}

/** An edited item is looked for among this many of its new neighbours. */
const NEIGHBOURS = 20;

/** Pairs each item with the one most like it. With `pairsRest`, what is left between such pairs is paired in order. */
function* byLikeness(
  { lefts, rights }: Unmatched,
  likeness: (left: number, right: number) => number,
  pairsRest: boolean,
): Iterable<Pair> {
  const rest = (some: Unmatched): Pair[] =>
    pairsRest ? inOrder(some) : [...inOrder({ ...some, rights: [] }), ...inOrder({ ...some, lefts: [] })];
  let [fromLeft, fromRight] = [0, 0];
  for (const [at, left] of lefts.entries()) {
    const scores = rights.slice(fromRight, fromRight + NEIGHBOURS).map((right) => likeness(left, right));
    const best = Math.max(0, ...scores);
    // Records with different identities are the same one only if little else differs.
    if (pairsRest ? best < 0.5 : best <= 0.75) continue;
    const match = fromRight + scores.indexOf(best);
    yield* rest({ lefts: lefts.slice(fromLeft, at), rights: rights.slice(fromRight, match) });
    yield [left, rights[match]];
    [fromLeft, fromRight] = [at + 1, match + 1];
  }
  yield* rest({ lefts: lefts.slice(fromLeft), rights: rights.slice(fromRight) });
}
