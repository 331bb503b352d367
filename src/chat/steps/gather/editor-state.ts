import { isRefusal, type LineRange } from '../../../documents/document.ts';
import { describeRanges, mergeRanges } from '../../../documents/ranges.ts';
import type { Omission } from '../../../prompt/input.ts';
import { type Source, sliceLines, wholeSource } from '../../../prompt/source.ts';
import { describeProblems } from '../../../tools/problems.ts';
import { isUnwantedExport, type Scope } from '../../../workspace/contexts/scope.ts';
import { pathOf } from '../../../workspace/paths.ts';
import type { EditorState } from '../../../workspace/workspace.ts';
import type { TurnDependencies } from '../../dependencies.ts';
import type { Read } from './reader.ts';

/** The first errors of a file usually cause the rest. */
const MAX_PROBLEMS = 5;
const LINES_AROUND_PROBLEM = 6;
const MAX_OPEN_FILES = 10;
/** More of a selection than this would drown the question's own words. */
const MAX_SEARCH_CHARACTERS = 1000;

export interface GatheredEditorState {
  readonly selected: readonly Source[];
  readonly note: string;
  readonly text: string;
  readonly omitted: readonly Omission[];
}

/** Turns the places that the user is looking at into text. Nothing is said of a file that may not be sent. */
export async function gatherEditorState(
  state: EditorState | undefined,
  scope: Scope,
  read: Read,
  { workspace, corpus }: TurnDependencies,
): Promise<GatheredEditorState> {
  if (!state) return { selected: [], note: '', text: '', omitted: [] };
  const { activeFile, selection, openFiles } = state;
  const pathIfAllowed = async (file: string | undefined): Promise<string | undefined> =>
    file && scope.allows(file) && !(await corpus.whySkipped(file)) ? pathOf(workspace.roots(), file) : undefined;

  const problems = state.problems.slice(0, MAX_PROBLEMS);
  const places: (LineRange & { file: string })[] = [
    ...(selection ? [selection] : []),
    ...problems.map(({ file, line }) => ({
      file,
      startLine: line - LINES_AROUND_PROBLEM,
      endLine: line + LINES_AROUND_PROBLEM,
    })),
  ];
  const selected: Source[] = [];
  const omitted: Omission[] = [];
  for (const [file, ranges] of Map.groupBy(places, (place) => place.file)) {
    const reading = await read(file);
    const { path } = reading;
    if (isRefusal(reading))
      omitted.push({ file, path, cause: 'refused', reason: `Open in the editor, but not sent. ${reading.reason}` });
    else if (!scope.allows(file))
      omitted.push({ file, path, cause: 'refused', reason: 'Open in the editor, but in no active context.' });
    else if (reading.isExtracted)
      omitted.push({
        file,
        path,
        cause: 'refused',
        reason: 'Open in the editor, but read as its words and not by these lines.',
      });
    else if (isUnwantedExport(reading, scope) && file !== selection?.file)
      omitted.push({ file, path, cause: 'refused', reason: 'An export from Groundwork: pin or attach it to send it.' });
    else selected.push(...mergeRanges(ranges).flatMap((range) => sliceLines(wholeSource(reading), range) ?? []));
  }

  const active = await pathIfAllowed(activeFile);
  const others = await Promise.all(
    openFiles
      .filter((file) => file !== activeFile)
      .slice(0, MAX_OPEN_FILES)
      .map(pathIfAllowed),
  );
  const open = others.filter((path) => path !== undefined);
  const holder = selected.find(({ file }) => file === selection?.file);
  const errors = await describeProblems(problems, scope, corpus);
  const note = [
    active && `The active file is ${active}.`,
    holder && selection && `The user has selected ${describeRanges([selection])} of ${holder.path}.`,
    errors.length > 0 && `The editor shows:\n${errors.join('\n')}`,
    open.length > 0 && `Also open: ${open.join(', ')}.`,
  ];
  const selectedText =
    selection &&
    selected.flatMap((source) => (source.file === selection.file ? (sliceLines(source, selection)?.text ?? []) : []));
  return {
    selected,
    omitted,
    note: note.filter(Boolean).join('\n'),
    text: [...errors, ...(selectedText ?? [])].join('\n').slice(0, MAX_SEARCH_CHARACTERS),
  };
}
