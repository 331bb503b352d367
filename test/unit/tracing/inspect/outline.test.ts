import assert from 'node:assert/strict';
import { Outline } from '../../../../src/tracing/inspect/outline.ts';
import { largeTrace, openStore, otlpLine, spanIdOf, traceIdOf } from '../../../support/trace-fixtures.ts';

const labelOf = (row) =>
  row.service ?? row.group?.title ?? row.group?.conversationId ?? row.summary?.name ?? row.node?.span.name ?? row.type;

describe('the rows of the Traces tree', () => {
  let store: ReturnType<typeof openStore>;
  let outline: Outline;
  beforeEach(() => {
    store = openStore();
    outline = new Outline(store.traces);
  });
  afterEach(() => store.dispose());

  const drawn = (parent?, indent = '') =>
    outline
      .children(parent)
      .flatMap((row) => [`${indent}${labelOf(row)}${row.open ? ' (open)' : ''}`, ...drawn(row, `${indent}  `)]);

  async function ask(conversationId, question) {
    const root = await store.recorder.startTurn({ conversationId, title: conversationId, question });
    root.child('gather', 'chain');
    root.end({ status: 'success' });
    return root.traceId;
  }

  const inSession = (trace, session) =>
    otlpLine(
      trace,
      'shop',
      [{ id: 1, name: `request ${trace}`, attributes: session ? { 'session.id': session } : {} }],
      1e12 + trace,
    );

  it('shows conversation › turn › steps with the newest open, and other applications by service', async () => {
    await store.add(inSession(1, undefined), inSession(2, 'cart'));
    await ask('Old', 'First?');
    await ask('New', 'Second?');
    const rows = drawn();
    assert.deepEqual(rows.slice(0, 6), ['New (open)', '  Second?', '    gather', 'Old', '  First?', '    gather']);
    assert.deepEqual(rows.slice(6), [
      'shop',
      '  cart',
      '    request 2',
      '      request 2',
      '  request 1',
      '    request 1',
    ]);
  });

  it('gives one row to a conversation that is named after its only question', async () => {
    await ask('Why?', 'Why?');
    assert.deepEqual(drawn(), ['Why?', '  gather']);
    await ask('Why?', 'And how?');
    assert.deepEqual(drawn().slice(0, 2), ['Why? (open)', '  And how?']);
  });

  it('keeps its ids when more arrives', async () => {
    await ask('One', 'First?');
    const idsOf = (parent?) => outline.children(parent).flatMap((row) => [row.id, ...idsOf(row)]);
    const before = idsOf();
    await ask('One', 'Second?');
    const after = idsOf();
    assert.deepEqual(
      after.filter((id) => before.includes(id)),
      before,
    );
    assert.equal(new Set(after).size, 5);
  });

  it('ends a long list with a row that loads the next page', async () => {
    await store.add(...Array.from({ length: 70 }, (_, at) => inSession(at + 1, undefined)));
    const [service] = outline.children();
    const more = outline.children(service).at(-1);
    assert.deepEqual([outline.children(service).length, more.type], [51, 'more']);
    outline.loadMore(more.list);
    assert.deepEqual(
      outline.children(service).map(({ type }) => type),
      Array(70).fill('trace'),
    );
  });

  it('finds a span that lies beyond the first pages', async () => {
    const wide = largeTrace(500).map((span) => ({ ...span, parent: span.id > 1 ? 1 : undefined }));
    await store.add(
      otlpLine(999, 'shop', wide, 1),
      ...Array.from({ length: 120 }, (_, at) => inSession(at + 1, `s${at}`)),
    );
    const row = outline.find(traceIdOf(999), spanIdOf(450));
    assert.deepEqual([row, row.parent, row.parent.parent].map(labelOf), ['step 450', '500 spans', 'shop']);
    assert.ok(outline.children(row.parent).some(({ id }) => id === row.id));
  });

  it('lists, and finds, only what the filter lets through', async () => {
    const hidden = await ask('One', 'About rent?');
    await ask('One', 'About tax?');
    outline.filter = { text: 'TAX' };
    assert.deepEqual(drawn(), ['One (open)', '  About tax? (open)', '    match']);
    assert.equal(outline.find(hidden), undefined);
  });
});
