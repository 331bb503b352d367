import { formatCount } from '../../format.ts';
import { BrokenJsonError, type JsonValue, pointerOf, recordLines, walkJson } from './json-values.ts';
import type { Lines } from './lines.ts';
import { cutWithinLine } from './pack.ts';
import { MAX_CHARACTERS, MIN_CHARACTERS, type Piece, type Split } from './piece.ts';

type Path = JsonValue['path'];

/** A record of this size gets a passage of its own, whose pointer then names exactly that record. */
const OWN_PASSAGE = MIN_CHARACTERS / 2;

/** A member of a container. One that was too large for a passage has been split already. */
interface Member extends Omit<JsonValue, 'path'> {
  readonly key: string | number;
}

/** Splits one JSON document. With `cells`, it is a notebook, and each cell stands alone. Throws when it is broken. */
export function splitJson(lines: Lines, cells: boolean): Piece[] {
  const pieces: Piece[] = [];
  splitValue(lines, { from: 0, to: lines.text.length, base: [], cells }, pieces);
  return pieces.sort((a, b) => a.start - b.start);
}

/** A record's pointer starts with its index. A broken line is kept as text and spoils no other. */
export function splitJsonLines(lines: Lines): Split {
  const pieces: Piece[] = [];
  const problems: string[] = [];
  for (const [index, line] of recordLines(lines).entries()) {
    const [from, to, before] = [lines.start(line), lines.end(line), pieces.length];
    try {
      splitValue(lines, { from, to, base: [index], cells: false }, pieces);
    } catch (error) {
      if (!(error instanceof BrokenJsonError)) throw error;
      problems.push(error.message);
      pieces.length = before;
      const whole = { start: from, end: to, startLine: line + 1, endLine: line + 1, definitions: [] };
      for (const part of cutWithinLine(lines.text, whole)) pieces.push(part);
    }
  }
  pieces.sort((a, b) => a.start - b.start);
  if (problems.length === 0) return { pieces };
  const others = problems.length > 1 ? ` and ${formatCount(problems.length - 1, 'other line')}` : '';
  return { pieces, note: `${problems[0]}${others}, read as text` };
}

interface Scope {
  readonly from: number;
  readonly to: number;
  readonly base: Path;
  readonly cells: boolean;
}

function splitValue(lines: Lines, { from, to, base, cells }: Scope, pieces: Piece[]): void {
  /** By depth, the members of the containers that are still open. */
  const members: Member[][] = [];
  const isSplit = ({ start, end }: Member, depth: number): boolean =>
    end - start > MAX_CHARACTERS || (cells && depth < 2);
  const add = (path: Path, start: number, end: number, header?: string): void => {
    const key = path.findLast((segment) => typeof segment === 'string');
    const piece: Piece = {
      start,
      end,
      startLine: lines.lineOf(start) + 1,
      endLine: lines.lineOf(end - 1) + 1,
      pointer: pointerOf([...base, ...path]),
      definitions: key ? [{ name: key, kind: 'label' }] : [],
      ...(header && { header }),
    };
    for (const part of cutWithinLine(lines.text, piece)) pieces.push(part);
  };

  walkJson(lines, from, to, ({ path, memberStart, start, end, container }) => {
    const depth = path.length;
    const value: Member = { key: path.at(-1) ?? '', memberStart, start, end, container };
    const inner = members[depth + 1] ?? [];
    members.length = depth + 1;
    if (inner.length > 0 && isSplit(value, depth)) {
      const ownSize = cells && depth === 1 && value.key === 'cells' ? 0 : OWN_PASSAGE;
      const isDone = (member: Member): boolean => member.container && isSplit(member, depth + 1);
      for (const [first, last] of runsOf(inner, ownSize, isDone)) {
        if (first === last) add([...path, first.key], first.start, first.end);
        else add(path, first.memberStart, last.end, itemsHeader(first, last));
      }
    } else if (depth === 0) add(path, start, end);
    members[depth] ??= [];
    members[depth].push(value);
  });
}

/** The first and last member of each passage. Small neighbours share one. */
function runsOf(members: readonly Member[], ownSize: number, isDone: (member: Member) => boolean): [Member, Member][] {
  const runs: [Member, Member][] = [];
  let open: [Member, Member] | undefined;
  for (const member of members) {
    const alone = member.container && member.end - member.start >= ownSize;
    // Records are told apart by their place in the run, so a run of them is kept short.
    const limit = member.container && typeof member.key === 'number' ? MIN_CHARACTERS * 2 : MAX_CHARACTERS;
    if (isDone(member)) open = undefined;
    else if (open && !alone && member.end - open[0].memberStart <= limit) open[1] = member;
    else {
      const run: [Member, Member] = [member, member];
      runs.push(run);
      open = alone ? undefined : run;
    }
  }
  return runs;
}

function itemsHeader(first: Member, last: Member): string | undefined {
  return typeof first.key === 'number' ? `Items ${first.key} to ${last.key} of the array` : undefined;
}

/** Makes `caf\u00e9\nmenu` searchable as the words that it stands for. */
export function withoutEscapes(json: string): string {
  return json.replace(/\\(?:u([0-9a-fA-F]{4})|.)/g, (_, code?: string) =>
    code ? String.fromCharCode(Number.parseInt(code, 16)) : ' ',
  );
}
