import * as vscode from 'vscode';
import { formatCost, formatCount } from '../../../base/format.ts';
import {
  allFigures,
  briefFigures,
  DETACHED_NOTES,
  describeFeedback,
  formatMoment,
  joined,
  KIND_ICONS,
  oneLine,
  STATUS_ICONS,
} from '../../../tracing/inspect/labels.ts';
import type { Row } from '../../../tracing/inspect/outline.ts';
import type { SpanNode } from '../../../tracing/inspect/timeline/span-tree.ts';
import type { Status } from '../../../tracing/span.ts';
import type { TraceGroup, TraceSummary } from '../../../tracing/traces.ts';

/** Not in the manifest: only the "Load more" row runs it. */
export const LOAD_MORE = 'loadMoreTraces';

/** A tooltip has room for more of a long question than a label. */
const TOOLTIP_LENGTH = 1000;

const { None, Collapsed, Expanded } = vscode.TreeItemCollapsibleState;

function iconOf(status: Status, usual: string): vscode.ThemeIcon {
  if (status === 'success') return new vscode.ThemeIcon(usual);
  if (status === 'pending') return new vscode.ThemeIcon(`${STATUS_ICONS.pending}~spin`);
  const color = { failure: 'list.errorForeground', aborted: 'list.warningForeground', cancelled: 'icon.foreground' };
  return new vscode.ThemeIcon(STATUS_ICONS[status], new vscode.ThemeColor(color[status]));
}

/** Tooltips are plain strings, never Markdown, as names come from any application. */
function lines(...texts: readonly (string | false | undefined)[]): string {
  return texts.filter(Boolean).join('\n');
}

/** The tree keeps the focus, so that the keyboard can go on to the next row. */
function opening(traceId: string, spanId?: string): vscode.Command {
  return { command: 'groundwork.openTrace', title: 'Open Trace', arguments: [traceId, spanId, true] };
}

function conversationItem({ title, conversationId = '', lastAt }: TraceGroup): vscode.TreeItem {
  return {
    label: oneLine(title || conversationId),
    description: formatMoment(lastAt),
    tooltip: `Conversation: ${oneLine(title || conversationId, TOOLTIP_LENGTH)}`,
    iconPath: new vscode.ThemeIcon('comment-discussion'),
  };
}

function traceItem(summary: TraceSummary): vscode.TreeItem {
  const { traceId, name, origin, status, cost, model, replayOf, feedback } = summary;
  const usual = replayOf ? 'refresh' : origin === 'turn' ? 'comment' : 'pulse';
  const opinion = describeFeedback(feedback);
  return {
    label: oneLine(name),
    description: joined(replayOf && 'replay', briefFigures(summary), cost !== undefined && formatCost(cost), opinion),
    tooltip: lines(
      oneLine(name, TOOLTIP_LENGTH),
      joined(formatMoment(summary.startedAt), model && oneLine(model), formatCount(summary.spanCount, 'span')),
      allFigures(summary),
      joined(opinion, feedback.note && oneLine(feedback.note)),
    ),
    iconPath: iconOf(status, usual),
    contextValue: origin === 'turn' ? 'trace turn' : 'trace',
    command: opening(traceId),
  };
}

function spanItem(traceId: string, { span, children, detached }: SpanNode): vscode.TreeItem {
  return {
    label: oneLine(span.name),
    description: joined(briefFigures(span), detached),
    tooltip: lines(
      `${oneLine(span.name, TOOLTIP_LENGTH)} (${span.kind})`,
      allFigures(span),
      detached && DETACHED_NOTES[detached],
    ),
    iconPath: iconOf(span.status, KIND_ICONS[span.kind]),
    collapsibleState: children.length > 0 ? Collapsed : None,
    contextValue: 'span',
    command: opening(traceId, span.spanId),
  };
}

function faceOf(row: Row): vscode.TreeItem {
  switch (row.type) {
    case 'service':
      return { label: oneLine(row.service), description: 'service', iconPath: new vscode.ThemeIcon('server-process') };
    case 'conversation':
      return conversationItem(row.group);
    case 'trace':
      return traceItem(row.summary);
    case 'span':
      return spanItem(row.traceId, row.node);
    case 'more':
      return {
        label: 'Load more',
        iconPath: new vscode.ThemeIcon('ellipsis'),
        collapsibleState: None,
        command: { command: `groundwork.${LOAD_MORE}`, title: 'Load more', arguments: [row.list] },
      };
  }
}

export function treeItemOf(row: Row): vscode.TreeItem {
  return { id: row.id, collapsibleState: row.open ? Expanded : Collapsed, ...faceOf(row) };
}
