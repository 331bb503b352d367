import { formatCount } from '../../base/format.ts';
import { shortRevision } from '../../documents/places/place.ts';
import type { LineList, Row } from '../../prompt/line-list.ts';
import {
  type Change,
  type Commit,
  gitFolderOf,
  isInRepository,
  openRepository,
  type Repository,
} from '../../workspace/git/repository.ts';
import { isInside, pathOf, rootOf } from '../../workspace/paths.ts';
import type { Workspace } from '../../workspace/workspace.ts';
import { type ToolContext, ToolError } from '../tool.ts';

/** A repository, as one turn may see it. */
export interface History extends ToolContext {
  readonly repository: Repository;
  /** The file or folder that was asked about. */
  readonly subject: string;
}

/** All of an answer, before it is cut into pages. */
export interface Report extends Pick<LineList, 'noun' | 'isLowerBound'> {
  readonly lead: string;
  /** A row that starts a page needs its `section` as a heading, to say whose line it is. */
  readonly rows: readonly (Row & { readonly section?: string })[];
}

/** Prose is written with a paragraph to a line, and a change may lie anywhere in it. */
export const MAX_LINE_CHARACTERS = 2000;

/** It depends on the folders and on trust alone, so the tools stay the same from turn to turn. */
export function hasHistory(workspace: Workspace): boolean {
  return workspace.isTrusted() && workspace.roots().some(({ folder }) => isInRepository(folder));
}

/** The history of a file or folder, or else of each root that has one. */
export async function historiesOf(context: ToolContext, subject?: string): Promise<History[]> {
  const { workspace, signal } = context;
  if (!workspace.isTrusted()) throw new ToolError('Git is not run in Restricted Mode.');
  const roots = workspace.roots();
  const subjects = subject ? [subject] : roots.map(({ folder }) => folder).filter(isInRepository);
  if (subjects.length === 0) throw new ToolError('The workspace is not in a Git repository.');
  return Promise.all(
    subjects.map(async (each) => ({
      ...context,
      subject: each,
      repository: await openRepository(gitFolderOf(roots, each), signal),
    })),
  );
}

export async function commitNamed({ repository }: History, revision: string): Promise<string> {
  const hash = await repository.resolve(revision);
  if (hash) return hash;
  if (revision === 'HEAD') throw new ToolError('The repository has no commits yet.');
  throw new ToolError(`${revision} names no commit. Give a branch, a tag, a commit's hash or the like of HEAD~2.`);
}

/** `B`, `A..B` or `A...B`, as hashes. A side that is left out is HEAD. */
export async function rangeOf(
  history: History,
  revision: string,
): Promise<{ from?: string; dots?: string; to: string }> {
  const [, from, dots, to = revision] = /^(.*?)(\.{2,3})(.*)$/.exec(revision) ?? [];
  return {
    from: dots && (await commitNamed(history, from || 'HEAD')),
    dots,
    to: await commitNamed(history, to || 'HEAD'),
  };
}

/** Of the changes to the subject, those whose every name is in the scope and passes the gate, and how many are not. */
export async function visibleIn<T extends Change>(
  history: History,
  changes: readonly T[],
): Promise<{ visible: T[]; hidden: number }> {
  const { workspace, repository, subject } = history;
  const namesOf = ({ file, from }: Change): string[] => (from ? [file, from] : [file]);
  // A root inside another answers for its own files.
  const roots = workspace.roots();
  const root = rootOf(roots, repository.folder);
  const own = changes.filter(
    (change) => rootOf(roots, change.file) === root && namesOf(change).some((name) => isInside(subject, name)),
  );
  const allowed = await allowedOf(history, own.flatMap(namesOf));
  const visible = own.filter((change) => namesOf(change).every((name) => allowed.has(name)));
  return { visible, hidden: own.length - visible.length };
}

export async function allowedOf({ corpus, scope }: ToolContext, files: readonly string[]): Promise<Set<string>> {
  return new Set(await corpus.withoutPrivate([...new Set(files)].filter((file) => scope.allows(file))));
}

export function describeHidden(hidden: number): string {
  return hidden > 0 ? ` Left out as private or in no active context: ${formatCount(hidden, 'changed file')}.` : '';
}

/** A name on one line, whatever it holds. */
export function pathIn({ workspace }: ToolContext, file: string): string {
  return (pathOf(workspace.roots(), file) ?? file).replaceAll('\n', '\\n');
}

export function describeChange(history: History, { file, from }: Change): string {
  return from ? `${pathIn(history, file)} (was ${pathIn(history, from)})` : pathIn(history, file);
}

/** Hash, date and author, then the message. It is masked whole, as its first line may be the start of a key. */
export async function describeCommit({ corpus }: History, { hash, date, author, message }: Commit): Promise<string> {
  const [who, what] = await Promise.all([corpus.mask(author), corpus.mask(message)]);
  return `${shortRevision(hash)} ${date} ${who}: ${what}`;
}

/** One page of the reports of all repositories. */
export function pageOf(reports: readonly Report[], title: string, offset: number, limit: number): LineList {
  const all = reports.flatMap(({ rows }) => rows);
  const noun = reports[0]?.noun;
  if (offset > 0 && offset >= all.length)
    throw new ToolError(`The list has only ${formatCount(all.length, noun ?? 'line')}.`);
  const rows = all
    .slice(offset, offset + limit)
    .map(({ section, ...row }, index) => (index === 0 && section ? { ...row, heading: section } : row));
  const leads = reports.map(({ lead }) => (offset > 0 ? lead.split('\n', 1)[0] : lead));
  const isLowerBound = reports.some((report) => report.isLowerBound);
  return { title, lead: leads.join('\n'), rows, offset, total: all.length, noun, isLowerBound };
}
