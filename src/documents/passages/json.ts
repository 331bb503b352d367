import { formatCount } from '../../base/format.ts';
import { BrokenJsonError, type JsonValue, pointerOf, recordLines, walkJson } from '../readers/json-values.ts';
import type { Lines } from './lines.ts';
import { cutToSize } from './pack.ts';
import { MAX_CHARACTERS, MIN_CHARACTERS, type Piece, type Split } from './piece.ts';

type Path = JsonValue['path'];

/** A record of this size gets a passage of its own, whose pointer then names exactly that record. */
const OWN_PASSAGE = MIN_CHARACTERS / 2;

interface Member extends Omit<JsonValue, 'path'> {
  readonly key: string | number;
  /** It was too large for a passage, and its own members have been given theirs. */
  readonly split: boolean;
}

/** A piece before its lines are known. */
interface Stretch extends Pick<Piece, 'pointer' | 'header' | 'definitions'> {
  start: number;
  end: number;
}

/** Splits one JSON document. With `cells`, it is a notebook, and each cell stands alone. Throws when it is broken. */
export function splitJson(lines: Lines, cells: boolean): Piece[] {
  return piecesOf(lines, splitValue(lines, { from: 0, to: lines.text.length, base: [], cells }));
}

/** A record's pointer starts with its index. A broken line is kept as text and spoils no other. */
export function splitJsonLines(lines: Lines): Split {
  const problems: string[] = [];
  const stretches = recordLines(lines).flatMap((line, index) => {
    const [from, to] = [lines.start(line), lines.end(line)];
    try {
      return splitValue(lines, { from, to, base: [index], cells: false });
    } catch (error) {
      if (!(error instanceof BrokenJsonError)) throw error;
      problems.push(error.message);
      return [{ start: from, end: to, definitions: [] }];
    }
  });
  const pieces = piecesOf(lines, stretches);
  if (problems.length === 0) return { pieces };
  const others = problems.length > 1 ? ` and ${formatCount(problems.length - 1, 'other line')}` : '';
  return { pieces, note: `${problems[0]}${others}, read as text` };
}

function piecesOf(lines: Lines, stretches: readonly Stretch[]): Piece[] {
  return stretches
    .flatMap((stretch) => cutToSize(lines.text, stretch))
    .map((part) => ({ ...part, startLine: lines.lineOf(part.start) + 1, endLine: lines.lineOf(part.end - 1) + 1 }));
}

interface Extent {
  readonly from: number;
  readonly to: number;
  readonly base: Path;
  readonly cells: boolean;
}

function splitValue(lines: Lines, { from, to, base, cells }: Extent): Stretch[] {
  const stretches: Stretch[] = [];
  const comments: Stretch[] = [];
  /** By depth, the members of the containers that are still open. */
  const members: Member[][] = [];
  const add = (path: Path, start: number, end: number, header?: string): void => {
    const key = path.findLast((segment) => typeof segment === 'string');
    const definitions = key ? [{ name: key, kind: 'label' as const }] : [];
    stretches.push({ start, end, pointer: pointerOf([...base, ...path]), definitions, ...(header && { header }) });
  };
  const onValue = ({ path, memberStart, start, end, container }: JsonValue): void => {
    const depth = path.length;
    const inner = members[depth + 1] ?? [];
    const split = inner.length > 0 && (end - start > MAX_CHARACTERS || (cells && depth < 2));
    const value: Member = { key: path.at(-1) ?? '', memberStart, start, end, container, split };
    members.length = depth + 1;
    if (split) {
      const ownSize = cells && depth === 1 && value.key === 'cells' ? 0 : OWN_PASSAGE;
      for (const [first, last] of runsOf(inner, ownSize)) {
        if (first === last) add([...path, first.key], first.start, first.end);
        else add(path, first.memberStart, last.end, itemsHeader(first, last));
      }
    } else if (depth === 0) add(path, start, end);
    members[depth] ??= [];
    members[depth].push(value);
  };
  walkJson(lines, from, to, onValue, (start, end) => comments.push({ start, end, definitions: [] }));
  return withComments(
    lines,
    stretches.sort((a, b) => a.start - b.start),
    comments,
  );
}

/** A comment between two values joins the one that ends on its line, or else the one below it. */
function withComments(lines: Lines, values: Stretch[], comments: readonly Stretch[]): Stretch[] {
  if (values.length === 0) return [...comments];
  let next = 0;
  for (const { start, end } of comments) {
    while ((values[next]?.end ?? Infinity) <= start) next++;
    const [before, after] = [values[next - 1], values[next]];
    if (after && after.start <= start) continue;
    if (before && (!after || lines.lineOf(before.end - 1) === lines.lineOf(start))) before.end = end;
    else if (after) after.start = start;
  }
  return values;
}

/** The first and last member of each passage. Small neighbours share one. */
function runsOf(members: readonly Member[], ownSize: number): [Member, Member][] {
  const runs: [Member, Member][] = [];
  let open: [Member, Member] | undefined;
  for (const member of members) {
    const alone = member.container && member.end - member.start >= ownSize;
    // Records are told apart by their place in the run, so a run of them is kept short.
    const limit = member.container && typeof member.key === 'number' ? MIN_CHARACTERS * 2 : MAX_CHARACTERS;
    if (member.split) open = undefined;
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
