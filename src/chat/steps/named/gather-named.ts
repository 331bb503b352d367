import { formatCount } from '../../../base/format.ts';
import { type Document, type FileName, isRefusal } from '../../../documents/document.ts';
import { describeRanges } from '../../../documents/ranges.ts';
import type { Named, Omission } from '../../../prompt/input.ts';
import { wholeSource } from '../../../prompt/source.ts';
import { sideKindOf } from '../../../retrieval/ranking/file-rules.ts';
import type { Defined } from '../../../retrieval/symbols/symbol.ts';
import { type Scope, searchable } from '../../../workspace/contexts/scope.ts';
import { pathInPackages } from '../../../workspace/dependencies.ts';
import type { TurnDependencies } from '../../dependencies.ts';
import type { Question } from '../../turn.ts';
import type { Read } from '../gather/reader.ts';
import { type FindFiles, fileFinder, type Match } from './find-files.ts';
import type { Frame } from './frames.ts';
import { namesIn, type WrittenPath, type WrittenSymbol } from './names.ts';
import { type Access, listOf, MAX_MEANINGS, type Outcome, settle, take, unresolved } from './outcomes.ts';

/** How many of a question's names are looked up. One with more is a paste, and what it is about comes first. */
const LOOKED_UP = { paths: 20, symbols: 8, frames: 60 };
const SENT_FRAMES = { own: 8, library: 3 };
/** How many of a name's meanings are read to tell them apart. */
const MEANINGS_READ = 20;
const LINES_AROUND = { line: 30, range: 5, frame: 12, library: 6 };
/** A long function whole, and of a large class enough to tell what it is. */
const MAX_DEFINITION_LINES = 200;

export interface GatheredNames {
  /** Most wanted first. */
  readonly named: readonly Named[];
  readonly omitted: readonly Omission[];
  readonly notices: readonly string[];
}

interface Lookup extends Access {
  readonly question: Question;
  readonly findFiles: FindFiles;
}

/** What the question names: files, lines, the frames of a stack trace, and definitions. */
export async function gatherNamed(
  dependencies: TurnDependencies,
  question: Question,
  scope: Scope,
  read: Read,
): Promise<GatheredNames> {
  const names = namesIn(question.text);
  const paths = names.paths.toSorted((a, b) => Number(b.isCertain) - Number(a.isCertain)).slice(0, LOOKED_UP.paths);
  const frames = names.frames.toSorted((a, b) => Number(a.isLibrary) - Number(b.isLibrary)).slice(0, LOOKED_UP.frames);
  const findFiles = await fileFinder(
    dependencies,
    [...paths, ...frames].map(({ path }) => path),
  );
  const lookup = { corpus: dependencies.corpus, question, scope, read, findFiles };

  const chosen = (question.attachments ?? []).filter((attachment) => attachment.kind === 'symbol');
  const symbols = names.symbols
    .filter(
      ({ name }) => !chosen.some((each) => each.name === name) && !findFiles(name).some(({ by }) => by !== 'name'),
    )
    .toSorted((a, b) => Number(b.isCertain) - Number(a.isCertain))
    .slice(0, LOOKED_UP.symbols);
  const groups = await Promise.all([
    ...chosen.map((symbol) => ofChosenSymbol(symbol, lookup)),
    ...paths.map((path) => ofPath(path, lookup)),
    ofFrames(frames, lookup),
    ...symbols.map((symbol) => ofSymbol(symbol, lookup)),
  ]);
  const outcomes = groups.flat();
  return {
    named: outcomes.filter((outcome) => 'source' in outcome || 'document' in outcome),
    omitted: outcomes.filter((outcome) => 'file' in outcome),
    notices: [...new Set(outcomes.flatMap((outcome) => ('notice' in outcome ? outcome.notice : [])))],
  };
}

async function ofPath({ path, range, isCertain }: WrittenPath, lookup: Lookup): Promise<Outcome[]> {
  const { question, scope, findFiles } = lookup;
  // A path from another machine ends as ours does. In any other, a folder that differs means another file.
  const isForeign = /^(?:[/~]|[a-z]:)/i.test(path);
  const matches = findFiles(path).filter(({ by }) => by !== 'name' || isForeign);
  if (matches.length === 0) return isCertain ? unresolved(path, `No file ${path} was found in the workspace.`) : [];

  const attached = matches.filter(({ file }) =>
    question.attachments?.some((each) => 'file' in each && each.file === file),
  );
  if (attached.length > 0 && !range) return [];
  const allowed = prefer(attached.length > 0 ? attached : matches, ({ file }) => scope.allows(file));
  const longEnough = range ? await holding(allowed, range.startLine, undefined, lookup) : [];
  const exact = prefer(longEnough.length > 0 ? longEnough : allowed, ({ by }) => by === 'exact');
  const meant = prefer(
    prefer(exact, ({ file }) => file === question.editor?.activeFile),
    isOwn,
  );
  const isPlain = exact.length === 1 || !meant.some(({ file }) => scope.allows(file));
  const { sent, said } = isPlain
    ? { sent: meant.slice(0, 1), said: [] }
    : settle(path, 'file', meant, exact, exact.length);

  const around = range?.startLine === range?.endLine ? LINES_AROUND.line : LINES_AROUND.range;
  const reason = `The question names ${range ? describeRanges([range]) : 'it'}.`;
  const outcomes = await Promise.all(
    sent.map((match) => take(match, path, reason, lookup, range && { ...range, around })),
  );
  return [...outcomes.flat(), ...said];
}

/** The project's own frames come first, however deep in a library the fault showed. */
async function ofFrames(frames: readonly Frame[], lookup: Lookup): Promise<Outcome[]> {
  const located = await Promise.all(frames.map(async (frame) => ({ frame, files: await locate(frame, lookup) })));
  const found = located.filter(({ files }) => files.length > 0);
  const own = found.filter(({ frame }) => !frame.isLibrary);
  const sent = [...own.slice(0, SENT_FRAMES.own), ...found.slice(own.length, own.length + SENT_FRAMES.library)];
  const outcomes = sent.map(async ({ frame: { path, line, isLibrary }, files }) => {
    const { sent: meant, said } = settle(path, 'file', files, files, files.length);
    const lines = { startLine: line, endLine: line, around: isLibrary ? LINES_AROUND.library : LINES_AROUND.frame };
    const taken = await Promise.all(
      meant.map((file) => take(file, path, `Line ${line} is in the stack trace.`, lookup, lines)),
    );
    return [...taken.flat(), ...said];
  });
  const passedOver = found
    .filter((each) => !sent.includes(each))
    .flatMap(({ files }) => files.slice(0, 1))
    .filter(({ file }) => lookup.scope.allows(file))
    .map(
      ({ file, path }): Omission => ({
        file,
        path,
        cause: 'named',
        reason: 'In the stack trace, but far from the fault.',
      }),
    );

  const lost = [
    ...new Set(located.flatMap(({ frame, files }) => (files.length > 0 || frame.isLibrary ? [] : frame.path))),
  ];
  const missing = `The workspace lacks ${formatCount(lost.length, 'file')} of the stack trace: ${listOf(lost, lost.length)}.`;
  // The frames of a JVM library look like the project's own, so most traces have some that are missing.
  const said = lost.length > 0 ? unresolved('Stack trace', missing, found.length === 0) : [];
  return [...(await Promise.all(outcomes)).flat(), ...passedOver, ...said];
}

/** Where only a file's name is the same, its text must bear the frame out. */
async function locate({ path, line, hint, isLibrary }: Frame, lookup: Lookup): Promise<readonly Match[]> {
  const matches = prefer(lookup.findFiles(path), ({ file }) => lookup.scope.allows(file));
  // A runtime's own file can end as one of ours does.
  const mayBeOurs = !isLibrary || pathInPackages(path) !== undefined;
  const sure = matches.filter(({ by }) => by === 'exact' || (by === 'end' && mayBeOurs));
  if (sure.length === 1 || (isLibrary && sure.length === 0)) return sure;
  const borneOut = await holding(sure.length > 0 ? sure : matches, line, hint, lookup);
  const allowed = prefer(borneOut.length > 0 ? borneOut : sure, ({ by }) => by === 'exact');
  return allowed.some(({ file }) => lookup.scope.allows(file)) ? allowed : allowed.slice(0, 1);
}

async function ofSymbol({ name, isCertain }: WrittenSymbol, lookup: Lookup): Promise<Outcome[]> {
  const { corpus, scope, question } = lookup;
  const { definitions, total } = await corpus.definitions({ ...searchable(scope), name, limit: MEANINGS_READ });
  if (total === 0)
    return isCertain ? unresolved(name, `No definition of ${name} was found in the active contexts.`, false) : [];
  const own = prefer(definitions, isOwn);
  const meant = own.length > MAX_MEANINGS ? prefer(own, ({ file }) => file === question.editor?.activeFile) : own;
  const labelled = (each: Defined): Defined => ({ ...each, path: `${each.path}:${each.line}` });
  const { said } = settle(name, 'definition', meant.map(labelled), definitions.map(labelled), total);
  const sent = meant.length > MAX_MEANINGS ? [] : meant;
  const outcomes = await Promise.all(sent.map((each) => takeDefinition(each, 'which the question names', lookup)));
  return [...outcomes.flat(), ...said];
}

/** It is found by its name, as its lines may have moved since it was chosen. It may be of an inactive context. */
async function ofChosenSymbol({ file, name }: { file: string; name: string }, lookup: Lookup): Promise<Outcome[]> {
  const request = { contexts: [], files: [file], excluded: lookup.scope.excluded, name, limit: MEANINGS_READ };
  const { definitions } = await lookup.corpus.definitions(request);
  if (definitions.length === 0)
    return unresolved(name, `${name} was added to the question, but its file no longer defines it or may not be sent.`);
  const opened = { ...lookup, scope: { ...lookup.scope, allows: () => true, contextOf: () => undefined } };
  const meant = prefer(definitions, ({ qualified }) => qualified === name);
  return (
    await Promise.all(meant.map((each) => takeDefinition(each, 'which was added to the question', opened)))
  ).flat();
}

function takeDefinition(defined: Defined, why: string, lookup: Lookup): Promise<Outcome[]> {
  const { qualified, line } = defined;
  // A long comment above it must leave room for the definition itself.
  const startLine = Math.max(defined.startLine, line - MAX_DEFINITION_LINES / 2);
  const endLine = Math.min(defined.endLine, startLine + MAX_DEFINITION_LINES - 1);
  const cut = endLine < defined.endLine ? ` That goes on to line ${defined.endLine}.` : '';
  return take(defined, qualified, `Defines \`${qualified}\`, ${why}.${cut}`, lookup, { startLine, endLine, around: 0 });
}

/** Those of the files that may be read, have the line, and hold the hint. */
async function holding(
  matches: readonly Match[],
  line: number,
  hint: string | undefined,
  { scope, read }: Lookup,
): Promise<Match[]> {
  const allowed = matches.filter(({ file }) => scope.allows(file));
  if (allowed.length > MEANINGS_READ) return [];
  const fits = (document: Document): boolean =>
    wholeSource(document).endLine >= line && document.text.includes(hint ?? '');
  const readings = await Promise.all(allowed.map(({ file }) => read(file)));
  return allowed.filter((_, index) => readings[index] && !isRefusal(readings[index]) && fits(readings[index]));
}

/** Those that pass, or all if none does. */
function prefer<T>(items: readonly T[], passes: (item: T) => boolean): readonly T[] {
  return items.some(passes) ? items.filter(passes) : items;
}

function isOwn({ path }: FileName): boolean {
  return sideKindOf(path) === undefined;
}
