import { basename } from 'node:path';
import * as vscode from 'vscode';
import { formatTokens } from '../../../base/format.ts';
import { isRefusal } from '../../../documents/document.ts';
import { renderSource } from '../../../prompt/markup.ts';
import { sliceLines, wholeSource } from '../../../prompt/source.ts';
import { estimatedTokens } from '../../../retrieval/context-size.ts';
import type { Pin } from '../../../workspace/contexts/context.ts';
import { type ContextsNode, linesOf, openCommand } from './node.ts';
import type { Parts } from './parts.ts';

type PinNode = Omit<ContextsNode, 'id'>;

/** A longer pin fits few prompts, and counting it would hold up the tokenizer while the user types. */
const MAX_COUNTED_CHARACTERS = 500_000;

/** The user's own pins, or with `contextId` those that the team file gives that context. */
export async function pinnedGroup(pins: readonly Pin[], parts: Parts, contextId?: string): Promise<ContextsNode> {
  const id = `${contextId ?? ''}/pins`;
  const measured = await Promise.all(pins.map((pin) => measurePin(pin, parts)));
  const total = measured.reduce((sum, { tokens = 0 }) => sum + tokens, 0);
  const uncounted = measured.reduce((sum, { uncounted = 0 }) => sum + uncounted, 0);
  const nodes = measured.map(({ node }, index) => ({
    ...node,
    id: `${id}/${index}`,
    // A team's pin is removed in its file, so it gets no Unpin button.
    contextValue: contextId ? 'document' : 'pin',
  }));
  return {
    id,
    label: 'Pinned',
    description: `${uncounted > 0 ? estimatedTokens(uncounted, total) : formatTokens(total)} tokens`,
    tooltip: contextId ? 'Pinned by the team file, and sent while this context is active.' : 'Sent on every turn.',
    iconPath: new vscode.ThemeIcon('pinned'),
    collapsibleState: vscode.TreeItemCollapsibleState.Expanded,
    children: () => nodes,
  };
}

async function measurePin(
  pin: Pin,
  { corpus, countTokens }: Parts,
): Promise<{ node: PinNode; tokens?: number; uncounted?: number }> {
  const { file, range } = pin;
  const reading = await corpus.read(file);
  const lines = range ? `:${linesOf(range)}` : '';
  const node = {
    pin,
    label: basename(file) + lines,
    resourceUri: vscode.Uri.file(file),
    command: openCommand(file, range),
  };
  if (isRefusal(reading)) return { node: notSent(node, reading.path, reading.reason) };
  const source = range ? sliceLines(wholeSource(reading), range) : wholeSource(reading);
  if (!source) return { node: notSent(node, reading.path, 'The file no longer has these lines') };
  const { text } = source;
  const [tokens] = text.length <= MAX_COUNTED_CHARACTERS ? await countTokens([renderSource(source)]) : [];
  const size = tokens === undefined ? estimatedTokens(text.length) : formatTokens(tokens);
  const facts = [`${size} tokens`, ...(source.notes ?? [])];
  return {
    node: { ...node, description: size, tooltip: `${reading.path}${lines}\n${facts.join(' · ')}` },
    ...(tokens === undefined ? { uncounted: text.length } : { tokens }),
  };
}

function notSent(node: PinNode, path: string, reason: string): PinNode {
  const iconPath = new vscode.ThemeIcon('warning', new vscode.ThemeColor('list.warningForeground'));
  return { ...node, iconPath, description: reason, tooltip: `${path}\nNot sent. ${reason}.` };
}
