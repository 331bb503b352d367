import { basename } from 'node:path';
import * as vscode from 'vscode';
import { formatTokens } from '../../../base/format.ts';
import { messageOf } from '../../../base/log.ts';
import type { Preview } from '../../../chat/chat.ts';
import { formatPlace } from '../../../documents/places/place.ts';
import type { Pin } from '../../../workspace/contexts/context.ts';
import { pathOf } from '../../../workspace/paths.ts';
import { lossOf } from '../../../workspace/pins/follow-pins.ts';
import { verdictOn } from '../chat/composer/verdict.ts';
import { type ContextsNode, openCommand } from './node.ts';
import type { Parts } from './parts.ts';

/** What becomes of a pin in the next prompt. */
interface Standing {
  readonly description: string;
  readonly reason: string;
  /** The user would expect more to be sent. */
  readonly isShort?: boolean;
  /** Of its file, whose ranges share one row of the ledger. */
  readonly tokens?: number;
}

/** The row says as much already. */
const LEAD_OF_REASON = /^Pinned, but (?:not sent\. )?/;
const INACTIVE: Standing = { description: 'not active', reason: 'Sent while its context is active.' };

/** The user's own pins, or those that the team file gives a context. Each row is drawn from the next prompt's ledger. */
export async function pinnedGroup(
  pins: readonly Pin[],
  parts: Parts,
  context?: { readonly id: string; readonly active: boolean },
): Promise<ContextsNode> {
  const id = `${context?.id ?? ''}/pins`;
  const standings = context?.active === false ? pins.map(() => INACTIVE) : await standingsOf(pins, parts);
  const tokensByFile = new Map(standings.flatMap(({ tokens }, at) => (tokens ? [[pins[at]?.file, tokens]] : [])));
  const total = [...tokensByFile.values()].reduce((sum, tokens) => sum + tokens, 0);
  const short = standings.filter(({ isShort }) => isShort).length;

  const nodes = pins.map((pin, at): ContextsNode => {
    const { file, range, lost } = pin;
    const { description, reason, isShort } = standings[at] ?? INACTIVE;
    const named = (path: string): string => (range ? formatPlace(path, range) : path);
    return {
      id: `${id}/${at}`,
      pin,
      label: named(basename(file)),
      description,
      tooltip: `${named(pathOf(parts.workspace.roots(), file) ?? file)}\n${reason}`,
      resourceUri: vscode.Uri.file(file),
      iconPath: isShort ? new vscode.ThemeIcon('warning', new vscode.ThemeColor('list.warningForeground')) : undefined,
      command: openCommand(file, lost ? undefined : range),
      // A team's pin is removed in its file, so it gets no Unpin button.
      contextValue: context ? 'document' : lost ? 'pin lost' : 'pin',
    };
  });
  return {
    id,
    label: 'Pinned',
    description: [total > 0 && `${formatTokens(total)} tokens`, short > 0 && `${short} not sent in full`]
      .filter(Boolean)
      .join(' · '),
    tooltip: context ? 'Pinned by the team file, and sent while this context is active.' : 'Sent on every turn.',
    iconPath: new vscode.ThemeIcon('pinned'),
    collapsibleState: vscode.TreeItemCollapsibleState.Expanded,
    children: () => nodes,
  };
}

async function standingsOf(pins: readonly Pin[], { current }: Parts): Promise<Standing[]> {
  try {
    const preview = await current.preview();
    const isAlone = (pin: Pin): boolean =>
      !pins.some((other) => other !== pin && other.file === pin.file && !other.lost);
    return pins.map((pin) => standingOf(pin, preview, isAlone(pin)));
  } catch (error) {
    return pins.map(() => ({ description: 'no prompt can be built', reason: messageOf(error), isShort: true }));
  }
}

function standingOf(pin: Pin, { ledger, overflows }: Preview, isAlone: boolean): Standing {
  if (pin.lost && pin.range)
    return { description: 'lost · its text is gone', reason: lossOf([pin.range]), isShort: true };
  const { sent, reason } = verdictOn(pin, ledger);
  const row = ledger.find(({ file }) => file === pin.file);
  if (sent === 'none' || !row) {
    const description =
      row?.cause === 'excluded'
        ? 'excluded from this conversation'
        : `not sent · ${reason.replace(LEAD_OF_REASON, '')}`;
    return { description, reason, isShort: true };
  }
  const { outcome, tokens } = row;
  const size = isAlone ? formatTokens(tokens) : `${formatTokens(tokens)} for the file`;
  if (sent === 'whole') return { description: size, reason, tokens };
  const why = overflows.find(({ file }) => file === pin.file)?.whyNoSummary;
  const form = outcome !== 'summary' ? 'excerpt' : why ? 'outline' : 'summary';
  return { description: [form, size, why].filter(Boolean).join(' · '), reason, tokens, isShort: true };
}
