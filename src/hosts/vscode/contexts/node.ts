import * as vscode from 'vscode';
import type { LineRange } from '../../../documents/document.ts';
import { readerOf } from '../../../documents/readers/reader.ts';
import type { Context, Pin } from '../../../workspace/contexts/context.ts';
import { originalOf } from './extracted-text.ts';

/** An item of the Contexts tree. The commands of its menu receive it. */
export interface ContextsNode extends vscode.TreeItem {
  readonly id: string;
  readonly pin?: Pin;
  readonly context?: Context;
  readonly children?: () => ContextsNode[] | Promise<ContextsNode[]>;
}

/** What a menu passes to a command: the Explorer and editors a `Uri`, a tree its item. */
export type Target = vscode.Uri | ContextsNode | undefined;

/** The files that a command was run on: the selection if there is one, else the one clicked, else the active editor's. */
export function urisOf(target: Target, selection: unknown): vscode.Uri[] {
  const clicked = target ?? activeUri();
  return selectionOf(clicked, selection).flatMap((item) =>
    item instanceof vscode.Uri ? originalOf(item) : (item.resourceUri ?? []),
  );
}

/** An editor's tab passes its group where the Explorer passes its selection. */
export function selectionOf(target: Target, selection: unknown): NonNullable<Target>[] {
  if (Array.isArray(selection) && selection.length > 0) return selection;
  return [target ?? []].flat();
}

export function openCommand(file: string, range?: LineRange): vscode.Command {
  const options = range && { selection: new vscode.Range(range.startLine - 1, 0, range.endLine, 0) };
  const command = readerOf(file) ? 'groundwork.showText' : 'vscode.open';
  return { command, title: 'Open', arguments: [vscode.Uri.file(file), options] };
}

export function uriOfTab(tab: vscode.Tab | undefined): vscode.Uri | undefined {
  return (tab?.input as { uri?: vscode.Uri } | undefined)?.uri;
}

/** Goes by the tab, as a notebook's text editor is one of its cells. */
function activeUri(): vscode.Uri | undefined {
  return uriOfTab(vscode.window.tabGroups.activeTabGroup.activeTab) ?? vscode.window.activeTextEditor?.document.uri;
}
