import type { SpanSummary } from '../../traces.ts';

export interface SpanNode {
  readonly span: SpanSummary;
  readonly parent?: SpanNode;
  /** By start time. */
  readonly children: readonly SpanNode[];
  readonly depth: number;
  /** Its place among its siblings, from 0. */
  readonly position: number;
  /** Why it stands at the top although it names a parent. */
  readonly detached?: 'orphan' | 'cycle';
}

export interface SpanTree {
  readonly roots: readonly SpanNode[];
  /** Every span once, each before its children. Loops over this list stand in for recursion, as depth is unbounded. */
  readonly nodes: readonly SpanNode[];
  readonly byId: ReadonlyMap<string, SpanNode>;
  readonly startedAt: number;
  readonly durationMs: number;
}

interface GrowingNode {
  readonly span: SpanSummary;
  readonly children: GrowingNode[];
  parent?: GrowingNode;
  depth: number;
  position: number;
  detached?: 'orphan' | 'cycle';
}

/** Follows each chain of parents once, and cuts a loop at its earliest span. */
function cutCycles(nodes: readonly GrowingNode[]): void {
  const walkOf = new Map<GrowingNode, number>();
  nodes.forEach((start, walk) => {
    let node: GrowingNode | undefined = start;
    for (; node && !walkOf.has(node); node = node.parent) walkOf.set(node, walk);
    if (!node || walkOf.get(node) !== walk) return;
    let earliest = node;
    for (let member = node.parent; member && member !== node; member = member.parent) {
      if (member.span.startedAt < earliest.span.startedAt) earliest = member;
    }
    earliest.parent = undefined;
    earliest.detached = 'cycle';
  });
}

/** Spans may come in any order. Of a repeated span the last copy counts. */
export function buildTree(spans: readonly SpanSummary[]): SpanTree {
  const byId = new Map<string, GrowingNode>();
  for (const span of spans) byId.set(span.spanId, { span, children: [], depth: 0, position: 0 });
  const byStart = [...byId.values()].sort((a, b) => a.span.startedAt - b.span.startedAt);
  for (const node of byStart) {
    if (!node.span.parentId) continue;
    node.parent = byId.get(node.span.parentId);
    if (!node.parent) node.detached = 'orphan';
  }
  cutCycles(byStart);

  const roots: GrowingNode[] = [];
  for (const node of byStart) node.position = (node.parent?.children ?? roots).push(node) - 1;
  const nodes: GrowingNode[] = [];
  const waiting = roots.toReversed();
  for (let node = waiting.pop(); node; node = waiting.pop()) {
    node.depth = node.parent ? node.parent.depth + 1 : 0;
    nodes.push(node);
    for (const child of node.children.toReversed()) waiting.push(child);
  }

  const startedAt = byStart[0]?.span.startedAt ?? 0;
  const durationMs = nodes.reduce((end, { span }) => Math.max(end, span.startedAt - startedAt + span.durationMs), 0);
  return { roots, nodes, byId, startedAt, durationMs };
}

/** The spans that match, with the spans above them so that each keeps its place. */
export function withAncestors({ nodes }: SpanTree, matches: (span: SpanSummary) => boolean): SpanNode[] {
  const kept = new Set<SpanNode | undefined>();
  for (const node of nodes.toReversed()) {
    if (kept.has(node) || matches(node.span)) kept.add(node).add(node.parent);
  }
  return nodes.filter((node) => kept.has(node));
}

/** Leaves out what is below the spans with these ids. */
export function unfolded(nodes: readonly SpanNode[], folded: ReadonlySet<string>): SpanNode[] {
  let hiddenBelow = Number.POSITIVE_INFINITY;
  return nodes.filter(({ depth, span }) => {
    if (depth > hiddenBelow) return false;
    hiddenBelow = folded.has(span.spanId) ? depth : Number.POSITIVE_INFINITY;
    return true;
  });
}

/** Nearest first. */
export function ancestorsOf(node: SpanNode): SpanNode[] {
  const ancestors: SpanNode[] = [];
  for (let ancestor = node.parent; ancestor; ancestor = ancestor.parent) ancestors.push(ancestor);
  return ancestors;
}
