import { posix } from 'node:path';
import type { Landmark } from '../../documents/passages/landmarks.ts';
import type { Structure } from '../../documents/syntax/structure.ts';
import { byPath } from '../index/catalog.ts';
import { namesOf } from '../ranking/file-rules.ts';
import { sideOf } from './names.ts';

export interface CodeFile {
  readonly file: string;
  readonly path: string;
  readonly structure: Structure;
}

/** By file, the most important first: the qualified names of its main definitions. */
export type Selection = ReadonlyMap<string, ReadonlySet<string>>;

/** With their signatures, about what the map's cap holds. */
const MAX_DEFINITIONS = 140;
const MAX_FILES = 30;

/** How surely a file that uses a name means this file's definition of it. */
const CERTAINTY = { imported: 1, neighbour: 0.3, stranger: 0.05 };
/** Tests use everything, so their word counts for less. */
const SIDE_USER = 0.3;
/** What a definition that no other file uses starts with, so that its size can speak for it. */
const UNUSED = 0.2;
/** A program's entry point is used by nothing, and is where to start reading. */
const ENTRY_POINT = 5;
/** `get` and `close` are members of many types that are not in the workspace, so a member's uses say less. */
const WORTH = { type: 1.5, function: 1, member: 0.6, value: 0.4, private: 0.2 };
/** A framework calls its central methods itself, so a member gets this share of its type's uses. */
const INHERITED = 0.15;
/** Each further definition of one file counts for this much of the one before, so that no file fills the map. */
const REPEAT = 0.96;
/** A name that more files define is a convention, such as `init`, and says nothing of any of them. */
const MAX_DEFINERS = 20;

interface Placed extends CodeFile {
  readonly folder: string;
  /** The words that an import of it holds. */
  readonly module: readonly string[];
  readonly isSide: boolean;
}

interface Candidate {
  readonly owner: Placed;
  readonly landmark: Landmark;
  uses: number;
}

/** Ranks definitions by how many other files use them, and by their size. */
export async function selectMain(code: readonly CodeFile[], pause: () => Promise<void>): Promise<Selection> {
  const files = code.map(placed);
  const own = files.filter(({ isSide }) => !isSide);
  const candidates = (own.length > 0 ? own : files).flatMap(candidatesOf);
  const byName = Map.groupBy(candidates, ({ landmark }) => landmark.name);
  for (const user of files) {
    await pause();
    const imports = new Set(user.structure.imports);
    for (const name of user.structure.uses) {
      const definers = byName.get(name) ?? [];
      if (definers.length > MAX_DEFINERS || definers.some(({ owner }) => owner === user)) continue;
      const share = (user.isSide ? SIDE_USER : 1) / definers.length;
      for (const definer of definers) definer.uses += share * certaintyOf(user, imports, definer);
    }
  }

  const types = new Map(candidates.map((each) => [`${each.owner.folder} ${each.landmark.qualified}`, each]));
  for (const member of candidates) {
    const { qualified, name } = member.landmark;
    member.uses += INHERITED * (types.get(`${member.owner.folder} ${qualified.slice(0, -name.length - 1)}`)?.uses ?? 0);
  }

  const scored = [...Map.groupBy(candidates, ({ owner }) => owner).values()].flatMap((ofFile) =>
    ofFile
      .map((candidate) => ({ ...candidate, score: scoreOf(candidate) }))
      .sort((a, b) => b.score - a.score)
      .map((candidate, place) => ({ ...candidate, score: candidate.score * REPEAT ** place })),
  );
  const selection = new Map<string, Set<string>>();
  let count = 0;
  for (const { owner, landmark } of scored.sort((a, b) => b.score - a.score || byPath(a.owner, b.owner))) {
    if (!selection.has(owner.file) && selection.size === MAX_FILES) continue;
    selection.set(owner.file, (selection.get(owner.file) ?? new Set<string>()).add(landmark.qualified));
    if (++count === MAX_DEFINITIONS) break;
  }
  return selection;
}

/** Of a name's overloads, the longest. Nothing that is local to a function, and no field. */
function candidatesOf(owner: Placed): Candidate[] {
  const longest = new Map<string, Landmark>();
  let localUntil = -1;
  for (const landmark of owner.structure.landmarks) {
    const { kind, depth, line, last, qualified } = landmark;
    if (line <= localUntil || kind === 'label' || (kind === 'value' && depth > 0)) continue;
    if (kind !== 'type') localUntil = last;
    const known = longest.get(qualified);
    if (!known || known.last - known.line < last - line) longest.set(qualified, landmark);
  }
  return [...longest.values()].map((landmark) => ({ owner, landmark, uses: 0 }));
}

/** `imports` are those of the user. An import names the definition, what holds it, or its file. */
function certaintyOf(user: Placed, imports: ReadonlySet<string>, { owner, landmark }: Candidate): number {
  const isImported =
    imports.has(landmark.qualified.split('.', 1)[0] ?? '') || owner.module.every((word) => imports.has(word));
  if (isImported) return CERTAINTY.imported;
  return owner.folder === user.folder ? CERTAINTY.neighbour : CERTAINTY.stranger;
}

function placed(file: CodeFile): Placed {
  const folder = posix.dirname(file.path);
  // Go imports a folder.
  const module = file.path.endsWith('.go') ? posix.basename(folder) : namesOf(file.path).name;
  return { ...file, folder, module: module.split(/[-.]/), isSide: sideOf(file) > 0 };
}

function scoreOf({ landmark: { name, qualified, kind, line, last }, uses }: Candidate): number {
  const role = /^[_#]/.test(name) ? 'private' : kind === 'function' && qualified !== name ? 'member' : kind;
  const start = /^main$/i.test(name) ? ENTRY_POINT : UNUSED;
  return Math.sqrt(start + uses) * Math.log2(2 + last - line) * (role === 'label' ? 0 : WORTH[role]);
}
