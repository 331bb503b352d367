import { basename, parse } from 'node:path';
import * as vscode from 'vscode';
import { messageOf } from '../../../base/log.ts';
import type { Context } from '../../../workspace/contexts/context.ts';
import { globsByFolder } from '../../../workspace/contexts/membership.ts';
import { namedContextId } from '../../../workspace/contexts/team-contexts.ts';
import { TEAM_FILE } from '../../../workspace/contexts/team-file.ts';
import { editTeamFile, teamFileOf } from '../../../workspace/contexts/team-file-disk.ts';
import { EMPTY_TEAM_FILE, withGlobs, withoutContext } from '../../../workspace/contexts/team-file-edits.ts';
import { statsOf } from '../../../workspace/disk.ts';
import { inertNotice } from '../notice-text.ts';
import type { Services } from '../services.ts';
import { type ContextsNode, type Target, urisOf } from './node.ts';
import type { Parts } from './parts.ts';
import { pickMembers } from './pick-members.ts';

export function contextCommands(
  { report }: Services,
  parts: Parts,
): Record<string, (...parameters: never[]) => Promise<void>> {
  const { workspace, corpus, current } = parts;
  const named = (): Context[] => workspace.contexts().filter(({ kind }) => kind === 'named');

  /** Tells the user when the file must be left alone. */
  function edit(folder: string, change: (text: string) => string): boolean {
    const file = teamFileOf(folder);
    try {
      if (vscode.workspace.textDocuments.some(({ uri, isDirty }) => isDirty && uri.fsPath === file)) {
        throw new Error(`${TEAM_FILE} has unsaved changes. Save them, then try again.`);
      }
      editTeamFile(folder, change);
      return true;
    } catch (error) {
      report(messageOf(error));
      return false;
    }
  }

  /** Leaves out, with a warning, what would add nothing to a context. */
  async function readable(uris: readonly vscode.Uri[]): Promise<string[]> {
    await workspace.sync();
    const files: string[] = [];
    for (const { fsPath } of uris) {
      const refusal = await corpus.whySkipped(fsPath);
      // A folder is no document, so `whySkipped` calls even a good one unreadable.
      const isGoodFolder = refusal?.refused === 'unreadable' && statsOf(fsPath)?.isDirectory();
      if (refusal && !isGoodFolder) report(`${basename(fsPath)} cannot be part of a context. ${refusal.reason}.`);
      else files.push(fsPath);
    }
    return files;
  }

  async function addFiles(name: string, files: readonly string[]): Promise<void> {
    for (const [folder, globs] of globsByFolder(workspace.roots(), files)) {
      if (!edit(folder, (text) => withGlobs(text, name, globs))) break;
    }
    await workspace.sync();
  }

  async function create(files: readonly string[]): Promise<void> {
    const typed = await vscode.window.showInputBox({
      title: 'New Groundwork Context',
      prompt: `Name the context. It is saved in ${TEAM_FILE}.`,
      value: files.length === 1 ? parse(files[0] as string).name : '',
      validateInput(value) {
        if (value.trim() === '') return 'Enter a name.';
        return named().some(({ name }) => name === value.trim()) ? 'A context has this name already.' : undefined;
      },
    });
    const name = typed?.trim();
    if (!name) return;
    await addFiles(name, files);
    if (!named().some((context) => context.name === name)) return;
    current.setContextActive(namedContextId(name), true);
    await vscode.commands.executeCommand('groundwork.contexts.focus');
  }

  return {
    async createContext(target: Target, selection: unknown) {
      if (workspace.roots().length === 0) return report('Open a folder to make a context from its files.');
      const files = target instanceof vscode.Uri ? await readable(urisOf(target, selection)) : await pickMembers(parts);
      if (files.length > 0) await create(files);
    },

    async addToContext(target: Target, selection: unknown) {
      const uris = urisOf(target, selection);
      const files = uris.length > 0 ? await readable(uris) : await pickMembers(parts);
      if (files.length === 0) return;
      if (named().length === 0) return create(files);
      const choices = named().map(({ name, members }) => ({
        label: name,
        description: members.flatMap(({ globs }) => globs).join(', '),
        iconPath: new vscode.ThemeIcon('library'),
      }));
      const fresh = { label: 'New Context…', iconPath: new vscode.ThemeIcon('add'), alwaysShow: true };
      const choice = await vscode.window.showQuickPick([...choices, fresh], { title: 'Add to Groundwork Context' });
      if (choice) await (choice === fresh ? create(files) : addFiles(choice.label, files));
    },

    async removeContext(node?: ContextsNode) {
      const context = node?.context;
      if (context?.kind !== 'named') return;
      const detail = `Its definition is deleted from ${TEAM_FILE}. Its files are not touched.`;
      const message = inertNotice(`Remove the context "${context.name}"?`);
      if (!(await vscode.window.showWarningMessage(message, { modal: true, detail }, 'Remove'))) return;
      for (const { folder } of context.members) edit(folder, (text) => withoutContext(text, context.name));
      await workspace.sync();
    },

    resetContexts: async () => current.resetContexts(),

    async editContexts() {
      const roots = workspace.roots();
      if (roots.length === 0) return report('Open a folder to define its contexts.');
      const folder =
        roots.length === 1 ? roots[0]?.folder : (await vscode.window.showWorkspaceFolderPick())?.uri.fsPath;
      if (folder === undefined) return;
      if (!statsOf(teamFileOf(folder)) && !edit(folder, () => EMPTY_TEAM_FILE)) return;
      await vscode.window.showTextDocument(vscode.Uri.file(teamFileOf(folder)));
    },
  };
}
