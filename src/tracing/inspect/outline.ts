import { parseFilter } from '../filter/parse.ts';
import type { Match, SpanSummary, TraceFilter, TraceGroup, TraceSummary, Traces } from '../traces.ts';
import { oneLine } from './labels.ts';
import { ancestorsOf, buildTree, type SpanNode, type SpanTree } from './timeline/span-tree.ts';

type RowData =
  | { readonly type: 'service'; readonly service: string; readonly groups: readonly TraceGroup[] }
  | { readonly type: 'conversation'; readonly group: TraceGroup }
  | { readonly type: 'trace'; readonly traceId: string; readonly summary: TraceSummary }
  | { readonly type: 'span'; readonly traceId: string; readonly node: SpanNode }
  | { readonly type: 'match'; readonly traceId: string; readonly match: Match; readonly span?: SpanSummary }
  | { readonly type: 'more'; readonly list: string };

/** A row of the Traces tree. Its id outlasts a refresh. */
export type Row = RowData & {
  readonly id: string;
  readonly parent?: Row;
  /** It starts expanded. */
  readonly open?: boolean;
};

/** More than a sidebar shows, and few enough to send on each refresh. */
const PAGE_SIZE = 50;
const SPAN_PAGE_SIZE = 200;

/** The editor expands each level in a round trip, and indents it further. */
const MAX_REVEAL_DEPTH = 20;

/** A search opens this many rows of each list, and shows this many matches of a trace. The panel has the rest. */
const OPENED_BY_SEARCH = 8;
const MATCH_ROWS = 3;

const TOP = 'top';

/** The trace's row stands for a lone root span, so that a turn's steps come straight below its question. */
function topSpans({ roots }: SpanTree): readonly SpanNode[] {
  const [root] = roots;
  return root && roots.length === 1 && root.children.length > 0 && !root.detached ? root.children : roots;
}

/** The rows of the Traces tree, a page at a time: conversation › turn › spans, below a service for other programs. */
export class Outline {
  readonly #traces: Traces;
  readonly #pages = new Map<string, number>();
  filter: TraceFilter = {};

  constructor(traces: Traces) {
    this.#traces = traces;
  }

  loadMore(list: string): void {
    this.#pages.set(list, (this.#pages.get(list) ?? 1) + 1);
  }

  children(parent?: Row): Row[] {
    const rows = this.#rowsBelow(parent);
    if (!this.#searches() || parent?.type === 'trace' || parent?.type === 'span') return rows;
    // The editor remembers by id which rows are folded, and a new search starts afresh.
    return rows.map((row, index) => ({ ...row, id: `${row.id}?${this.filter.text}`, open: index < OPENED_BY_SEARCH }));
  }

  #searches(): boolean {
    return parseFilter(this.filter.text ?? '').some(({ type, negated }) => type === 'text' && !negated);
  }

  #rowsBelow(parent?: Row): Row[] {
    if (!parent) return this.#topRows();
    if (parent.type === 'conversation') return this.#traceRows(parent.group, parent);
    if (parent.type === 'span') return this.#spanRows(parent.traceId, parent.node.children, parent);
    if (parent.type === 'trace') return this.#stepRows(parent.traceId, parent);
    if (parent.type !== 'service') return [];
    return parent.groups.flatMap((group, index) =>
      group.conversationId === undefined
        ? this.#traceRows(group, parent)
        : [conversationRow(group, parent.open === true && index === 0, parent)],
    );
  }

  /** Loads the pages that lead to a trace, and to its span where that is within reach. */
  find(traceId: string, spanId?: string): Row | undefined {
    const summary = this.#traces.summary(traceId);
    const holds = ({ service, conversationId }: TraceGroup): boolean =>
      service === summary?.service && conversationId === summary.conversationId;
    const leadsThere = (row: Row): boolean => {
      if (row.type === 'service') return row.groups.some(holds);
      return row.type === 'conversation' ? holds(row.group) : row.type === 'trace' && row.traceId === traceId;
    };
    let row = summary && this.#seek(undefined, leadsThere);
    while (row && row.type !== 'trace') row = this.#seek(row, leadsThere);

    const node = row && spanId ? buildTree(this.#traces.spans(traceId)).byId.get(spanId) : undefined;
    for (const { span } of node ? [node, ...ancestorsOf(node)].reverse().slice(0, MAX_REVEAL_DEPTH) : []) {
      row = this.#seek(row, (it) => it.type === 'span' && it.node.span.spanId === span.spanId) ?? row;
    }
    return row;
  }

  /** Doubles a list until it holds the row. A search that fails leaves the list as long as it was. */
  #seek(parent: Row | undefined, matches: (row: Row) => boolean, pagesBefore = new Map(this.#pages)): Row | undefined {
    const rows = this.children(parent);
    const found = rows.find(matches);
    if (found) return found;
    const more = rows.find((row) => row.type === 'more');
    if (more) {
      this.#pages.set(more.list, (this.#pages.get(more.list) ?? 1) * 2);
      return this.#seek(parent, matches, pagesBefore);
    }
    for (const list of this.#pages.keys()) this.#pages.set(list, pagesBefore.get(list) ?? 1);
    return undefined;
  }

  #page<T>(list: string, size: number, read: (limit: number) => readonly T[], parent?: Row): [T[], Row[]] {
    const limit = size * (this.#pages.get(list) ?? 1);
    const items = read(limit + 1);
    return [items.slice(0, limit), items.length > limit ? [{ type: 'more', id: `more:${list}`, list, parent }] : []];
  }

  #topRows(): Row[] {
    const [groups, more] = this.#page(TOP, PAGE_SIZE, (limit) => this.#traces.groups(this.filter, { limit }));
    const isOwn = (group: TraceGroup): boolean => group.title !== undefined;
    const newestOwn = groups.find(isOwn);
    const sections = Map.groupBy(groups, (group) => (isOwn(group) ? group : group.service));
    const rows = [...sections].map(([key, members], index): Row => {
      if (typeof key !== 'string') return this.#loneTurn(key) ?? conversationRow(key, key === newestOwn);
      return { type: 'service', id: `service:${key}`, service: key, groups: members, open: index === 0 };
    });
    return [...rows, ...more];
  }

  /** A conversation that has one turn, and is still named after its question, would say the same twice. */
  #loneTurn({ id: groupId, title = '' }: TraceGroup): Row | undefined {
    const [only, other] = this.#traces.list({ groupId }, { limit: 2 });
    return only && !other && oneLine(only.name).startsWith(oneLine(title).replace(/…$/, ''))
      ? traceRow(only)
      : undefined;
  }

  /** In a search, the places that match stand in for the spans. */
  #stepRows(traceId: string, parent: Row): Row[] {
    const tree = buildTree(this.#traces.spans(traceId));
    const matches = this.#traces.matches(traceId, this.filter).slice(0, MATCH_ROWS);
    if (matches.length === 0) return this.#spanRows(traceId, topSpans(tree), parent);
    return matches.map((match, index) => {
      const span = tree.byId.get(match.spanId)?.span;
      return { type: 'match', id: `match:${traceId}:${index}`, traceId, match, span, parent };
    });
  }

  #traceRows({ id: groupId }: TraceGroup, parent: Row): Row[] {
    const read = (limit: number): readonly TraceSummary[] => this.#traces.list({ ...this.filter, groupId }, { limit });
    const [summaries, more] = this.#page(`group:${groupId}`, PAGE_SIZE, read, parent);
    return [...summaries.map((summary) => traceRow(summary, parent)), ...more];
  }

  #spanRows(traceId: string, all: readonly SpanNode[], parent: Row): Row[] {
    const [nodes, more] = this.#page(parent.id, SPAN_PAGE_SIZE, () => all, parent);
    const rows = nodes.map(
      (node): Row => ({ type: 'span', id: `span:${traceId}:${node.span.spanId}`, traceId, node, parent }),
    );
    return [...rows, ...more];
  }
}

function traceRow(summary: TraceSummary, parent?: Row): Row {
  return { type: 'trace', id: `trace:${summary.traceId}`, traceId: summary.traceId, summary, parent };
}

function conversationRow(group: TraceGroup, open: boolean, parent?: Row): Row {
  return { type: 'conversation', id: `group:${group.id}`, group, open, parent };
}
