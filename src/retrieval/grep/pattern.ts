import { Script } from 'node:vm';
import { RE2JS } from 're2js';
import { messageOf } from '../../base/log.ts';

/** Matching costs at most a line's length times the pattern's size. This many steps take some tens of milliseconds. */
const MAX_UNWATCHED_STEPS = 2_000_000;
const MAX_LINE_MILLISECONDS = 2000;
/** Far more than anyone writes, short of `(a{100}){100}`. */
const MAX_PROGRAM_SIZE = 5000;
/** The start of a text finds its lines as well as all of it, and bounds the work at each offset. */
const MAX_NEEDLE_CHARACTERS = 32;
const ANY_CASE = '(?i)';

export interface Pattern {
  /** An offset, from `from` on, in the first line that might match; or -1. */
  candidate(text: string, from: number): number;
  /** Whether a candidate line matches. Throws `SlowLineError`, as does `column`. */
  test(line: string): boolean;
  /** Where a line's first match starts. */
  column(line: string): number;
}

export class SlowLineError extends Error {}

/** re2js's account of the texts that a match must hold: one text, all of several, or any of several. */
interface Prefilter {
  readonly type: number;
  readonly str: string;
  readonly subs: readonly Prefilter[];
}

const [EXACT, ALL, ANY] = [1, 2, 3];

export function compilePattern(source: string, isRegex: boolean): Pattern {
  if (isRegex) return compileRegex(source);
  return {
    candidate: finderOf([source], false),
    test: (line) => line.includes(source),
    column: (line) => line.indexOf(source),
  };
}

/** RE2 never backtracks, but runs in JavaScript, so the engine's own search first finds the lines worth its time. */
function compileRegex(source: string): Pattern {
  let regex = parse(source);
  const size = regex.programSize();
  if (size > MAX_PROGRAM_SIZE) throw new Error('The pattern is too complex. Use smaller counts in {…}.');
  const anyCase = source.startsWith(ANY_CASE);
  const needles = needlesOf((anyCase ? parse(source.slice(ANY_CASE.length)) : regex).re2().prefilter);

  function watched<T>(line: string, work: () => T): T {
    if (line.length * size <= MAX_UNWATCHED_STEPS) return work();
    try {
      // Only a script's timeout can interrupt a call that is under way.
      return new Script('work()').runInNewContext({ work }, { timeout: MAX_LINE_MILLISECONDS });
    } catch {
      regex = parse(source);
      throw new SlowLineError('a line is too long for this pattern');
    }
  }

  return {
    candidate: needles ? finderOf(needles, anyCase) : (text, from) => (from < text.length ? from : -1),
    test: (line) => watched(line, () => regex.test(line)),
    column: (line) =>
      watched(line, () => {
        const matcher = regex.matcher(line);
        return matcher.find() ? matcher.start() : 0;
      }),
  };
}

function parse(source: string): RE2JS {
  try {
    return RE2JS.compile(source);
  } catch (error) {
    throw new Error(`${messageOf(error)}. The syntax is RE2's, with no lookaround or backreferences.`);
  }
}

/** Texts of which every match holds at least one. Of several such sets, the one whose shortest text is longest. */
function needlesOf(filter: Prefilter | null): string[] | undefined {
  if (filter?.type === EXACT) return [filter.str];
  const sets = filter?.subs.map(needlesOf) ?? [];
  const known = sets.filter((set) => set !== undefined);
  if (filter?.type === ANY) return known.length === sets.length ? known.flat() : undefined;
  const shortest = (set: readonly string[]): number => Math.min(...set.map(({ length }) => length));
  return filter?.type === ALL ? known.sort((a, b) => shortest(b) - shortest(a))[0] : undefined;
}

/** A choice between plain texts gives a backtracking engine nothing to go back to. */
function finderOf(needles: readonly string[], anyCase: boolean): Pattern['candidate'] {
  const escaped = needles.map((needle) =>
    [...needle]
      .slice(0, MAX_NEEDLE_CHARACTERS)
      .join('')
      .replace(/[\\^$.*+?()[\]{}|]/g, '\\$&'),
  );
  const finder = new RegExp(escaped.join('|'), anyCase ? 'giu' : 'g');
  return (text, from) => {
    finder.lastIndex = from;
    return finder.test(text) ? finder.lastIndex - 1 : -1;
  };
}
