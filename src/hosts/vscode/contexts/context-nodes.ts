import * as vscode from 'vscode';
import { formatCount, formatTokens } from '../../../base/format.ts';
import type { Refusal } from '../../../documents/document.ts';
import { renderSource } from '../../../prompt/markup.ts';
import { wholeSource } from '../../../prompt/source.ts';
import { type ContextSize, estimatedTokens, measure } from '../../../retrieval/context-size.ts';
import type { Survey } from '../../../retrieval/corpus.ts';
import type { Context } from '../../../workspace/contexts/context.ts';
import { branchesOf, type SizedFile } from '../../../workspace/contexts/folder-tree.ts';
import { relativeTo } from '../../../workspace/paths.ts';
import { type ContextsNode, openCommand } from './node.ts';
import type { Parts } from './parts.ts';
import { pinnedGroup } from './pin-nodes.ts';

/** The listing crosses from the worker on each refresh; more than this would be felt. */
const MAX_LISTED_FILES = 10_000;

const { Collapsed } = vscode.TreeItemCollapsibleState;
const { Checked, Unchecked } = vscode.TreeItemCheckboxState;

export async function contextNode(context: Context, active: boolean, parts: Parts): Promise<ContextsNode> {
  if (context.members.length === 0) return heldBackNode(context, parts);
  const survey = await parts.corpus.survey(context);
  // Counted as a prompt would hold them, so that the tree and the ledger agree.
  const size = await measure(context, survey, (documents) =>
    parts.countTokens(documents.map(wholeSource).map(renderSource)),
  );
  const isNamed = context.kind === 'named';
  const globs = isNamed ? context.members.flatMap((member) => member.globs).join(', ') : '';
  return {
    id: context.id,
    context,
    label: context.name,
    description: size.summary,
    tooltip: [globs, size.explanation, active ? '' : 'Not active in this conversation.'].filter(Boolean).join('\n'),
    iconPath: new vscode.ThemeIcon(isNamed ? 'library' : 'root-folder'),
    contextValue: isNamed ? 'namedContext' : 'folderContext',
    checkboxState: {
      state: active ? Checked : Unchecked,
      tooltip: 'Use in this conversation',
      accessibilityInformation: { label: `Use ${context.name} in this conversation` },
    },
    collapsibleState: Collapsed,
    children: () => contentsOf(context, active, survey, size, parts),
  };
}

/** A folder whose team file is broken holds nothing, so there is nothing to tick or to expand. */
function heldBackNode({ id, name }: Context, { workspace }: Parts): ContextsNode {
  return {
    id,
    label: name,
    description: 'not sent · the team file is broken',
    tooltip: workspace.notices().join('\n'),
    iconPath: new vscode.ThemeIcon('warning', new vscode.ThemeColor('list.warningForeground')),
    command: { command: 'groundwork.editContexts', title: 'Edit Contexts' },
  };
}

async function contentsOf(
  context: Context,
  active: boolean,
  survey: Survey,
  size: ContextSize,
  parts: Parts,
): Promise<ContextsNode[]> {
  const { files, total } = await parts.corpus.list({ contexts: [context], limit: MAX_LISTED_FILES });
  // Within one root, its name would only add a level to every path.
  const folder = context.members.length === 1 ? context.members[0]?.folder : undefined;
  const shown = files.map((entry) => ({ ...entry, path: (folder && relativeTo(folder, entry.file)) ?? entry.path }));
  return [
    ...(context.pins.length > 0 ? [await pinnedGroup(context.pins, parts, { id: context.id, active })] : []),
    ...fileNodes(shown, context.id, size),
    ...moreNode(context.id, total - files.length),
    ...(survey.skippedCount > 0 ? [skippedGroup(context, survey)] : []),
  ];
}

function fileNodes(files: readonly SizedFile[], parentId: string, size: ContextSize): ContextsNode[] {
  return branchesOf(files).map((branch) => {
    const id = `${parentId}//${branch.name}`;
    const { files: inside } = branch;
    const counts = (inside ?? [branch]).map(({ file }) => size.tokens.get(file) ?? 0);
    const tokens = size.tokens.size > 0 ? formatTokens(counts.reduce((a, b) => a + b)) : estimatedTokens(branch.bytes);
    const node = { id, label: branch.name, description: tokens, resourceUri: vscode.Uri.file(branch.file) };
    return inside
      ? {
          ...node,
          tooltip: `${formatCount(inside.length, 'document')}, ${tokens} tokens`,
          collapsibleState: Collapsed,
          children: () => fileNodes(inside, id, size),
        }
      : { ...node, tooltip: `${tokens} tokens`, contextValue: 'document', command: openCommand(branch.file) };
  });
}

function skippedGroup(context: Context, { skipped, skippedCount }: Survey): ContextsNode {
  const id = `${context.id}/skipped`;
  const skippedNode = ({ file, path, reason }: Refusal): ContextsNode => ({
    id: `${id}/${path}`,
    label: path,
    description: reason,
    tooltip: `${path}\n${reason}.`,
    resourceUri: vscode.Uri.file(file),
    iconPath: new vscode.ThemeIcon('circle-slash'),
    contextValue: 'skipped',
  });
  return {
    id,
    label: 'Skipped',
    description: skippedCount.toLocaleString('en-US'),
    tooltip: 'Files and folders that are not searched, each with its reason.',
    iconPath: new vscode.ThemeIcon('eye-closed'),
    collapsibleState: Collapsed,
    children: () => [...skipped.map(skippedNode), ...moreNode(id, skippedCount - skipped.length)],
  };
}

function moreNode(parentId: string, count: number): ContextsNode[] {
  const label = `${count.toLocaleString('en-US')} more, not listed`;
  return count > 0 ? [{ id: `${parentId}/more`, label, iconPath: new vscode.ThemeIcon('ellipsis') }] : [];
}
