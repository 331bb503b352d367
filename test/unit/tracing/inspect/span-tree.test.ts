import assert from 'node:assert/strict';
import * as fc from 'fast-check';
import { countOnce, totalSpending } from '../../../../src/tracing/count-once.ts';
import { agentShares } from '../../../../src/tracing/inspect/timeline/agents.ts';
import { framesInView, layOutFlame } from '../../../../src/tracing/inspect/timeline/flame.ts';
import { buildTree, unfolded, withAncestors } from '../../../../src/tracing/inspect/timeline/span-tree.ts';
import { spanOf } from '../../../support/trace-fixtures.ts';

const drawn = (nodes) =>
  nodes.map(({ span, depth, detached }) => `${'-'.repeat(depth)}${span.name}${detached ? ` ${detached}` : ''}`);
const child = (id, parentId, startedAt = 0, more = {}) => spanOf(id, { parentId, startedAt, ...more });
const chain = (length) =>
  Array.from({ length }, (_, at) => child(`s${at}`, at ? `s${at - 1}` : undefined, at, { kind: 'agent' }));

/** Few ids, so that repeats, orphans and cycles are common. */
const anySpans = fc.array(
  fc
    .tuple(
      fc.nat(15),
      fc.option(fc.nat(18)),
      fc.nat(99),
      fc.nat(99),
      fc.constantFrom('agent', 'model', 'tool', 'chain'),
      fc.option(fc.nat(500)),
    )
    .map(([id, parent, startedAt, durationMs, kind, input]) =>
      child(`s${id}`, parent === null ? undefined : `s${parent}`, startedAt, {
        durationMs,
        kind,
        name: `${kind}${id % 2}`,
        usage: input === null ? {} : { input },
      }),
    ),
  { maxLength: 30 },
);

describe('the tree of spans', () => {
  it('places spans that came before their parents, and orders siblings by start', () => {
    const tree = buildTree([
      child('late', 'root', 9),
      child('leaf', 'early', 3),
      child('early', 'root', 2),
      spanOf('root'),
    ]);
    assert.deepEqual(drawn(tree.nodes), ['root', '-early', '--leaf', '-late']);
    assert.equal(tree.durationMs, 19);
  });

  it('puts orphans and cycles at the top, marked, with what hangs below them', () => {
    const spans = [
      child('lost', 'never'),
      child('tail', 'b', 1),
      child('a', 'b', 2),
      child('b', 'a', 3),
      child('self', 'self', 4),
    ];
    assert.deepEqual(drawn(buildTree(spans).nodes), ['lost orphan', 'a cycle', '-b', '--tail', 'self cycle']);
  });

  it('shows a repeated span once, as its last copy', () => {
    assert.deepEqual(drawn(buildTree([spanOf('a'), spanOf('a', { name: 'ended' })]).nodes), ['ended']);
  });

  it('holds every span once, after its parent, whatever the parents say', async () => {
    await fc.assert(
      fc.property(anySpans, (spans) => {
        const { nodes } = buildTree(spans);
        assert.deepEqual(
          nodes.map(({ span }) => span.spanId).sort(),
          [...new Set(spans.map(({ spanId }) => spanId))].sort(),
        );
        for (const [index, node] of nodes.entries()) assert.ok(nodes.indexOf(node.parent) < index);
      }),
      { seed: 3, numRuns: 300 },
    );
  });

  it('handles a chain deeper than the stack, in every view', () => {
    const tree = buildTree(chain(30_000));
    assert.equal(tree.nodes.at(-1).depth, 29_999);
    assert.equal(withAncestors(tree, ({ name }) => name === 's29999').length, 30_000);
    assert.equal(agentShares(tree).length, 30_000);
    const { frames, hidden } = framesInView(layOutFlame(tree).roots);
    assert.deepEqual([frames.length, hidden], [1500, 1]);
  });

  it('folds a branch, and keeps a match below its ancestors', () => {
    const tree = buildTree([
      spanOf('root'),
      child('a', 'root', 1),
      child('a1', 'a', 2),
      child('b', 'root', 3),
      child('b1', 'b', 4),
    ]);
    assert.deepEqual(drawn(unfolded(tree.nodes, new Set(['a']))), ['root', '-a', '-b', '--b1']);
    assert.deepEqual(drawn(withAncestors(tree, ({ name }) => name === 'a1')), ['root', '-a', '--a1']);
  });
});

describe('the flame graph', () => {
  it('merges siblings of one name, and widens a parent for parallel work', () => {
    const read = (id, durationMs) => child(id, 'root', 1, { name: 'read', durationMs });
    const { roots, width } = layOutFlame(
      buildTree([spanOf('root'), read('r1', 6), read('r2', 8), child('save', 'root', 9, { durationMs: 1 })]),
    );
    assert.deepEqual([width, roots[0].totalMs], [15, 10]);
    assert.deepEqual(
      roots[0].children.map((it) => [it.longest.spanId, it.count, it.offset, it.width]),
      [
        ['r2', 2, 0, 14],
        ['save', 1, 14, 1],
      ],
    );
  });

  it('keeps each frame within its parent and clear of its siblings', async () => {
    await fc.assert(
      fc.property(anySpans, (spans) => {
        for (const frame of layOutFlame(buildTree(spans)).frameOfSpan.values()) {
          let reached = frame.offset;
          for (const { offset, width } of frame.children) {
            assert.ok(offset >= reached);
            reached = offset + width;
          }
          assert.ok(reached <= frame.offset + frame.width);
        }
      }),
      { seed: 4 },
    );
  });
});

describe('the breakdown by agent', () => {
  const agent = (id, parent, at, durationMs, name, more = {}) =>
    child(id, parent, at, { kind: 'agent', name: `invoke_agent ${name}`, durationMs, ...more });
  const call = (id, parent, input, cost?) => child(id, parent, 30, { kind: 'model', usage: { input }, cost });

  it('gives each agent only its own time, tokens and cost', () => {
    const shares = agentShares(
      buildTree([
        agent('lead', undefined, 0, 100, 'lead', { usage: { input: 70 } }),
        call('wrapper', 'lead', 10),
        call('inner', 'wrapper', 10, 0.5),
        child('delegate', 'lead', 5, { kind: 'tool' }),
        agent('w1', 'delegate', 10, 40, 'worker'),
        agent('w2', 'delegate', 30, 40, 'worker'),
        call('c1', 'w1', 20, 1),
        call('c2', 'w2', 40),
      ]),
    );
    assert.deepEqual(
      shares.map((it) => [it.name, it.level, it.runs, it.modelCalls, it.toolCalls, it.ownMs, it.usage.input, it.cost]),
      [
        ['lead', 0, 1, 1, 1, 40, 10, 0.5],
        ['worker', 1, 2, 2, 0, 80, 60, 1],
      ],
    );
  });

  it('adds up to the trace’s tokens, counting the work outside any agent', async () => {
    await fc.assert(
      fc.property(anySpans, (spans) => {
        const tree = buildTree(spans);
        const whole = totalSpending(countOnce(tree.nodes.map(({ span }) => span)).values());
        assert.equal(totalSpending(agentShares(tree)).usage.input, whole.usage.input);
      }),
      { seed: 5 },
    );
  });
});
