import { setTimeout as delay } from 'node:timers/promises';
import { type Document, isRefusal, type Reading, type Refusal } from '../../../documents/document.ts';
import type { ContextInput, Omission, PinnedDocument, PromptInput } from '../../../prompt/input.ts';
import { instructionsWith } from '../../../prompt/instructions.ts';
import type { Corpus } from '../../../retrieval/corpus.ts';
import type { Context } from '../../../workspace/contexts/context.ts';
import type { Choices } from '../../../workspace/contexts/scope.ts';
import { type Scope, scopeOf } from '../../../workspace/contexts/scope.ts';
import { pathOf } from '../../../workspace/paths.ts';
import { pinsIn } from '../../../workspace/pins/follow-pins.ts';
import type { PastTurn, TurnMemory } from '../../conversations/conversation-store.ts';
import type { TurnDependencies } from '../../dependencies.ts';
import type { Question } from '../../turn.ts';
import { standInFor } from '../helper/summaries.ts';
import { gatherEditorState } from './editor-state.ts';
import { gatherHistory } from './history.ts';
import { filesOf, type Read, readerOf } from './reader.ts';

/** A question, with what its conversation held when it was asked. */
export interface Asked {
  readonly question: Question;
  readonly choices: Choices;
  readonly past: readonly PastTurn[];
  readonly memory?: TurnMemory;
}

/** Everything for a prompt that does not depend on the search or the model. */
export interface Gathered
  extends Pick<
    PromptInput,
    'instructions' | 'pins' | 'attachments' | 'selected' | 'editorNote' | 'omitted' | 'history'
  > {
  readonly scope: Scope;
  readonly contexts: readonly Omit<ContextInput, 'hits'>[];
  /** The selection and the errors, as words for the search. */
  readonly editorText: string;
}

/** How many milliseconds to wait for the index before going on with what it holds. */
export interface Wait {
  readonly patience: number;
  readonly signal: AbortSignal;
}

export async function gather(dependencies: TurnDependencies, asked: Asked, wait?: Wait): Promise<Gathered> {
  const { workspace, corpus, settings } = dependencies;
  const { attachments = [], editor } = asked.question;
  await workspace.sync();
  if (wait) await waitForIndex(corpus, wait);

  const scope = scopeOf(workspace, asked.choices, attachments, settings().contextTokens);
  const read = readerOf(dependencies);
  const [pins, surveys, attached, editorState, history] = await Promise.all([
    gatherPins(dependencies, scope, read),
    Promise.all(scope.contexts.map((context) => gatherContext(corpus, context, scope))),
    Promise.all(attachments.flatMap(filesOf).map(read)),
    gatherEditorState(editor, scope, read, dependencies),
    gatherHistory(asked.past, asked.memory?.layout.historyStart ?? 0, scope, read),
  ]);
  const excluded = scope.excluded.flatMap((file): Omission[] => {
    const path = pathOf(workspace.roots(), file);
    return path ? [{ file, path, cause: 'excluded', reason: 'You took it out of this conversation.' }] : [];
  });
  return {
    scope,
    instructions: instructionsWith([await corpus.mask(workspace.instructions()), settings().instructions]),
    pins: pins.documents,
    contexts: surveys.map(({ context }) => context),
    attachments: uniqueByFile([...attached.filter(isDocument), ...surveys.flatMap((survey) => survey.attached)]),
    selected: editorState.selected,
    editorNote: editorState.note,
    editorText: editorState.text,
    history: history.turns,
    omitted: [
      ...excluded,
      ...pins.omitted,
      ...attached.filter(isRefusal).map((refusal) => refused(refusal, 'Added to the question, but not sent.')),
      ...editorState.omitted,
      ...history.omitted,
      ...surveys.flatMap(({ omitted }) => omitted),
    ],
  };
}

async function waitForIndex(corpus: Corpus, { patience, signal }: Wait): Promise<void> {
  const waited = new AbortController();
  await Promise.race([
    corpus.whenIndexed(),
    delay(patience, undefined, { signal: AbortSignal.any([signal, waited.signal]) }),
  ]).finally(() => waited.abort());
}

async function gatherPins(
  dependencies: TurnDependencies,
  scope: Scope,
  read: Read,
): Promise<{ documents: PinnedDocument[]; omitted: Omission[] }> {
  const byFile = Map.groupBy(
    [...scope.pins, ...scope.lostPins].filter(({ file }) => !scope.excluded.includes(file)),
    ({ file }) => file,
  );
  const readings = await Promise.all([...byFile.keys()].map(read));
  const placed = readings.filter(isDocument).map((document) => pinsIn(document, byFile.get(document.file) ?? []));
  const held = placed.filter(({ pins }) => pins.length > 0);
  const documents = held.map(async ({ document, pins }): Promise<PinnedDocument> => {
    const summarised = pins.some(({ overflow }) => overflow === 'summary');
    return { document, pins, standIn: summarised ? await standInFor(dependencies, document) : undefined };
  });
  return {
    documents: await Promise.all(documents),
    omitted: [
      ...readings.filter(isRefusal).map((refusal) => refused(refusal, 'Pinned, but not sent.')),
      ...placed.flatMap(({ document: { file, path }, loss }): Omission[] =>
        loss ? [{ file, path, cause: 'refused', reason: loss, wanted: true }] : [],
      ),
    ],
  };
}

async function gatherContext(
  corpus: Corpus,
  context: Context,
  scope: Scope,
): Promise<{ context: Omit<ContextInput, 'hits'>; attached: readonly Document[]; omitted: Omission[] }> {
  const { id, name, tokenCap, documentCap } = context;
  const survey = await corpus.survey(context);
  const isIncluded = ({ file }: Document): boolean => !scope.excluded.includes(file);
  const documents = survey.documents?.filter(isIncluded);
  const omitted = survey.skipped.map(({ file, path, reason }): Omission => ({ file, path, cause: 'refused', reason }));
  const searched = { id, name, tokenCap, documentCap, outline: '', newest: survey.newest?.filter(isIncluded) };
  // What is added for one question stays out of the cached part, which it would break twice.
  if (scope.attached.includes(context))
    return { context: searched, attached: survey.newest ? [] : (documents ?? []), omitted };
  return { context: { ...searched, documents, outline: survey.partial ? '' : survey.outline }, attached: [], omitted };
}

function refused({ file, path, reason }: Refusal, lead: string): Omission {
  return { file, path, cause: 'refused', reason: `${lead} ${reason}`, wanted: true };
}

function isDocument(reading: Reading): reading is Document {
  return !isRefusal(reading);
}

function uniqueByFile(documents: readonly Document[]): Document[] {
  return [...new Map(documents.map((document) => [document.file, document])).values()];
}
