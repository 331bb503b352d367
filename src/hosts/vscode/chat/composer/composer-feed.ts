import * as vscode from 'vscode';
import { messageOf } from '../../../../base/log.ts';
import type { Composer } from '../../protocol/chat.ts';
import type { Services } from '../../services.ts';
import type { ChatParts } from '../parts.ts';
import type { Sidebar } from '../sidebar.ts';
import type { Surfaces } from '../surfaces.ts';
import type { Draft } from './draft.ts';
import type { EditorWatch } from './editor-state.ts';
import { modelStateOf } from './model-state.ts';
import { previewOf } from './next-prompt.ts';
import { createRefresher } from './refresher.ts';
import { suggestionsFor } from './suggestions.ts';

/** Chips should seem to follow the cursor. */
const CHIPS_DELAY_MILLISECONDS = 50;
/** A preview searches and counts tokens, so typing gets only a few a second. */
const PREVIEW_DELAY_MILLISECONDS = 300;

/** Keeps the chips and the meter current while a chat is visible. */
export function feedComposer(
  { extension, log }: Services,
  parts: ChatParts,
  { surfaces, sidebar, editorWatch }: { surfaces: Surfaces; sidebar: Sidebar; editorWatch: EditorWatch },
): void {
  const { draft } = sidebar;
  const { current, workspace, corpus, models } = parts;
  const chips = createRefresher(
    CHIPS_DELAY_MILLISECONDS,
    async () => surfaces.post({ type: 'composer', composer: await composerOf(parts, draft) }),
    (error) => log.error(`The chat's chips could not be updated: ${messageOf(error)}`),
  );
  const meter = createRefresher(
    PREVIEW_DELAY_MILLISECONDS,
    async () => surfaces.post(await previewOf(parts, draft)),
    (error) => log.error(`The chat's meter could not be updated: ${messageOf(error)}`),
  );

  function refresh(): void {
    if (!surfaces.isVisible()) return;
    chips.request();
    meter.request();
  }

  const causes = [
    surfaces.onReady,
    draft.onChange,
    sidebar.onTurnEnd,
    editorWatch.onChange,
    current.onChange,
    workspace.onChange,
    corpus.onChange,
    models.onChange,
  ];
  extension.subscriptions.push(
    chips,
    meter,
    draft.onType(meter.request),
    ...causes.map((cause) => cause(refresh)),
    vscode.workspace.onDidChangeConfiguration((change) => change.affectsConfiguration('groundwork') && refresh()),
    vscode.workspace.onDidChangeTextDocument(({ document }) => document.uri.scheme === 'file' && refresh()),
    vscode.workspace.onDidGrantWorkspaceTrust(refresh),
    // A provider's cache expires while the user is away, which changes the forecast.
    vscode.window.onDidChangeWindowState(({ focused }) => focused && refresh()),
  );
}

async function composerOf({ workspace, corpus, models }: ChatParts, draft: Draft): Promise<Composer> {
  const editor = await draft.editor();
  const hasFolder = workspace.roots().length > 0;
  const { state, indexed, total } = corpus.status();
  return {
    ...modelStateOf(models, workspace.isTrusted()),
    chips: draft.chips(editor),
    suggestions: hasFolder ? suggestionsFor(editor) : [],
    hasFolder,
    pinnedFiles: draft.pins().map(({ file }) => file),
    indexing: hasFolder && state === 'indexing' ? { indexed, total } : undefined,
  };
}
