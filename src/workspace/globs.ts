// Globs come from repositories that nobody has vouched for. Glob libraries compile them to regular expressions, which
// backtrack for minutes on `*?*?*?*?*?*?*?*?.x`. This follows every way through a glob at once, and so reads a path once.

/** A place in a glob. One with `accepts` takes a character before it leads on; one that leads nowhere is the end. */
interface Step {
  readonly accepts?: (character: string) => boolean;
  readonly next: Step[];
}

/** Puts a part of a glob in front of the rest. */
type Part = (rest: Step) => Step;

/** The steps that a path has reached, and where the characters seen here before have led. */
interface Position {
  readonly steps: readonly Step[];
  readonly moves: Position[];
}

/** An ordinary glob has a few dozen. Beyond this they are worked out anew for each character. */
const MAX_POSITIONS = 500;

/** A `**` that is a whole segment, with its slash; a class; an escape; or any one character. */
const TOKEN = /(?<=^|[/{,])\*\*(?:\/|(?=$|[,}]))|\/\*\*(?=$|[,}])|\[[!^]?\]?(?:\\.|[^\]\\/])*\]|\\.|./gsu;
const CLASS_MEMBER = /\\?(.)(?:-\\?(.))?/gsu;

/** Matches a relative path as the editor's globs do: `*`, `**`, `?`, `[a-z]` and `{a,b}`, hidden files included. */
export function compileGlob(glob: string, { ignoreCase }: { readonly ignoreCase: boolean }): (path: string) => boolean {
  const fold = (text: string): string => (ignoreCase ? text.toLowerCase() : text);
  const tokens = fold(glob.replace(/^\.?\/+|(?<!\/)\/+$/g, '')).match(TOKEN);
  if (!tokens) return () => false;
  const end: Step = { next: [] };
  const numbers = new Map<Step, number>();
  const positions = new Map<string, Position>();

  function positionAt(from: readonly Step[]): Position {
    const reached = new Set(from);
    for (const step of reached) if (!step.accepts) for (const next of step.next) reached.add(next);
    const steps = [...reached].filter((step) => step.accepts || step === end);
    for (const step of steps) if (!numbers.has(step)) numbers.set(step, numbers.size);
    const key = steps.map((step) => numbers.get(step)).join();
    const position = positions.get(key) ?? { steps, moves: [] };
    if (positions.size < MAX_POSITIONS) positions.set(key, position);
    return position;
  }

  function move(from: Position, code: number): Position {
    const character = String.fromCodePoint(code);
    const to = positionAt(from.steps.flatMap(({ accepts, next }) => (accepts?.(character) ? next : [])));
    if (positions.size < MAX_POSITIONS) from.moves[code] = to;
    return to;
  }

  const start = positionAt([parse(tokens)(end)]);
  return (given) => {
    const path = fold(given);
    let position = start;
    for (let at = 0; at < path.length && position.steps.length > 0; at++) {
      const code = path.codePointAt(at) as number;
      if (code > 0xffff) at++;
      position = position.moves[code] ?? move(position, code);
    }
    return position.steps.includes(end);
  };
}

/** Braces that are never closed, or that hold no comma, stand for themselves. */
function parse(tokens: readonly string[]): Part {
  const parts: Part[] = [];
  const open: { readonly at: number; readonly commas: number[] }[] = [];
  for (const token of tokens) {
    if (token === '{') open.push({ at: parts.length, commas: [] });
    if (token === ',') open.at(-1)?.commas.push(parts.length);
    const braces = token === '}' ? open.pop() : undefined;
    if (braces?.commas.length) {
      const choices = [braces.at, ...braces.commas].map((mark, at) => parts.slice(mark + 1, braces.commas[at]));
      parts.splice(braces.at, parts.length, either(choices.map(sequence)));
    } else parts.push(partOf(token));
  }
  return sequence(parts);
}

function partOf(token: string): Part {
  const anything = repeated(() => true);
  if (token === '**/') return either([sequence([anything, literal('/')]), sequence([])]);
  if (token === '/**') return either([sequence([literal('/'), anything]), sequence([])]);
  if (token === '**') return anything;
  if (token === '*') return repeated(isInName);
  if (token === '?') return one(isInName);
  // Routes such as `app/[id]` mean their brackets literally.
  if (token.startsWith('[') && token.length > 1) return either([one(classOf(token)), literal(token)]);
  return literal(token.replace(/^\\(?=.)/s, ''));
}

function classOf(token: string): (character: string) => boolean {
  const negated = /^\[[!^]/.test(token);
  const ranges = [...token.slice(negated ? 2 : 1, -1).matchAll(CLASS_MEMBER)];
  return (character) =>
    isInName(character) && ranges.some(([, from = '', to = from]) => from <= character && character <= to) !== negated;
}

function isInName(character: string): boolean {
  return character !== '/';
}

function one(accepts: Step['accepts']): Part {
  return (rest) => ({ accepts, next: [rest] });
}

function literal(text: string): Part {
  return sequence([...text].map((wanted) => one((character) => character === wanted)));
}

function repeated(accepts: Step['accepts']): Part {
  return (rest) => {
    const loop: Step = { next: [rest] };
    loop.next.push(one(accepts)(loop));
    return loop;
  };
}

function either(choices: readonly Part[]): Part {
  return (rest) => ({ next: choices.map((choice) => choice(rest)) });
}

function sequence(parts: readonly Part[]): Part {
  return (rest) => parts.reduceRight((after, part) => part(after), rest);
}
