import * as vscode from 'vscode';
import { Emitter, type Event } from '../../../../base/events.ts';
import { isRefusal, type LineRange } from '../../../../documents/document.ts';
import { pathOf } from '../../../../workspace/paths.ts';
import type { EditorState } from '../../../../workspace/workspace.ts';
import type { Services } from '../../services.ts';
import type { ChatParts } from '../parts.ts';

export interface EditorWatch {
  /** The visible file editor that the user was last in. It stays so while they type in the chat panel. */
  editor(): vscode.TextEditor | undefined;
  state(): Promise<EditorState>;
  readonly onChange: Event<void>;
}

export function watchEditor({ extension }: Services, { workspace, corpus }: ChatParts): EditorWatch {
  const changed = new Emitter();
  const fire = (): void => changed.fire();
  let last = vscode.window.activeTextEditor;
  extension.subscriptions.push(
    vscode.window.onDidChangeActiveTextEditor((active) => {
      if (active?.document.uri.scheme === 'file') last = active;
      fire();
    }),
    vscode.window.onDidChangeTextEditorSelection(
      ({ textEditor }) => textEditor.document.uri.scheme === 'file' && fire(),
    ),
    vscode.window.tabGroups.onDidChangeTabs(fire),
    vscode.languages.onDidChangeDiagnostics(fire),
  );

  function editor(): vscode.TextEditor | undefined {
    const files = vscode.window.visibleTextEditors.filter(({ document }) => document.uri.scheme === 'file');
    return files.find((candidate) => candidate === last) ?? files[0];
  }

  /** Not even the name of a secret or ignored file is passed on. */
  async function mayName(file: string): Promise<boolean> {
    if (pathOf(workspace.roots(), file) === undefined) return false;
    const refused = (await corpus.whySkipped(file))?.refused;
    // A dependency is ignored by the search alone.
    if (refused === 'ignored') return !isRefusal(await corpus.read(file));
    return refused === undefined || refused === 'generated' || refused === 'too-large';
  }

  async function state(): Promise<EditorState> {
    // Opening a prompt or a trace over the file must not change what the next prompt holds.
    const covered = last && tabFiles().includes(last.document.uri.fsPath) ? last : undefined;
    const active = editor() ?? covered;
    const file = active?.document.uri.fsPath;
    const selected = active && linesOf(active.selection);
    const candidates = [...new Set([...(file ? [file] : []), ...tabFiles()])];
    await workspace.sync();
    const allowed = await Promise.all(candidates.map(mayName));
    const openFiles = candidates.filter((_, index) => allowed[index]);
    if (!file || !openFiles.includes(file)) return { openFiles, problems: [] };
    const problems = (workspace.problems() ?? []).filter(
      (problem) => problem.file === file && problem.severity === 'error',
    );
    return { activeFile: file, selection: selected && { file, ...selected }, openFiles, problems };
  }

  return { editor, state, onChange: changed.event };
}

function tabFiles(): string[] {
  return vscode.window.tabGroups.all
    .flatMap(({ tabs }) => tabs)
    .flatMap(({ input }) =>
      input instanceof vscode.TabInputText && input.uri.scheme === 'file' ? [input.uri.fsPath] : [],
    );
}

/** A selection that ends at the start of a line holds nothing of that line. */
function linesOf({ start, end, isEmpty }: vscode.Selection): LineRange | undefined {
  return isEmpty ? undefined : { startLine: start.line + 1, endLine: end.character === 0 ? end.line : end.line + 1 };
}
