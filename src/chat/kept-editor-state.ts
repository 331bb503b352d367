import { isRefusal } from '../documents/document.ts';
import type { Place } from '../documents/places/place.ts';
import { describeRanges } from '../documents/ranges.ts';
import type { CorpusReader } from '../retrieval/corpus.ts';
import type { EditorState, Problem } from '../workspace/workspace.ts';

/** Where the user was looking, in a form that can be stored and asked with again after the file has been edited. */
export interface KeptEditorState extends EditorState {
  readonly selection?: Place & { readonly file: string };
}

/** Takes a state that is new, or one that was kept. Rejects if the lines that were selected are gone. */
export async function keepEditorState(state: KeptEditorState, corpus: CorpusReader): Promise<KeptEditorState> {
  const [selection, problems] = await Promise.all([
    state.selection && selectionNow(state.selection, corpus),
    maskProblems(state.problems, corpus),
  ]);
  return { ...state, selection, problems };
}

async function selectionNow(
  selection: NonNullable<KeptEditorState['selection']>,
  corpus: CorpusReader,
): Promise<KeptEditorState['selection']> {
  const { file } = selection;
  const found = selection.anchor && (await corpus.findPlace(file, selection));
  // The ledger will say why the file is not sent.
  if (found && isRefusal(found)) return selection;
  if (found?.state === 'lost') {
    throw new Error(
      `The selected text (${describeRanges([selection])}) is no longer in its file. Select something else, and ask again.`,
    );
  }
  const { startLine, endLine } = found ?? selection;
  const [anchor] = await corpus.anchorPlaces(file, [{ startLine, endLine }]);
  return { file, startLine, endLine, anchor };
}

/** An error's message can quote a secret, or a file that may not be read. */
async function maskProblems(problems: readonly Problem[], corpus: CorpusReader): Promise<Problem[]> {
  const files = new Set(problems.map(({ file }) => file));
  const refused = (await Promise.all([...files].map((file) => corpus.read(file)))).filter(isRefusal);
  const masked = problems.map(async (problem) => ({
    ...problem,
    message: refused.some(({ file }) => file === problem.file) ? '' : await corpus.mask(problem.message),
  }));
  return Promise.all(masked);
}
