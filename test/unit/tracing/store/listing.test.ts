import assert from 'node:assert/strict';
import { otlpRequest, otlpSpan, traceIdOf } from '../../../support/otlp.ts';
import { ALL, closeTracingWindows, SUCCESS, tracingWindow } from '../../../support/tracing.ts';

const idsOf = (list) => list.map(({ traceId }) => traceId);

describe('listing traces', () => {
  afterEach(closeTracingWindows);

  it('groups by conversation and by service, newest first, a page at a time', async () => {
    const window = tracingWindow();
    const first = await window.turn();
    await window.turn({ conversationId: 'c2' });
    const last = await window.turn();
    await window.import(otlpRequest([otlpSpan({ startTimeUnixNano: '1000', endTimeUnixNano: '2000' })]));
    const groups = window.traces.groups({}, ALL);
    assert.deepEqual(
      groups.map(({ title, service }) => title ?? service),
      ['Title of c1', 'Title of c2', 'shop'],
    );
    assert.deepEqual(window.traces.groups({}, { limit: 1, offset: 1 }), [groups[1]]);
    assert.deepEqual(idsOf(window.traces.list({ groupId: groups[0].id }, ALL)), [last, first]);
    assert.deepEqual(idsOf(window.traces.list({ groupId: groups[0].id }, { limit: 5, offset: 1 })), [first]);
  });

  it('shows a trace in every window that has one of its folders, and its conversation once', async () => {
    const window = tracingWindow({ folders: ['/api'] });
    const before = await window.turn();
    window.folders.push('/web');
    const after = await window.turn();
    const listed = (folders) => idsOf(tracingWindow({ file: window.file, folders }).traces.list({}, ALL));
    assert.deepEqual(
      [listed(['/api']), listed(['/web']), listed(['/api-old']), listed([])],
      [[after, before], [after], [], []],
    );
    const groups = window.traces.groups({}, ALL);
    assert.deepEqual(
      groups.map(({ title }) => title),
      ['Title of c1'],
    );
    assert.deepEqual(idsOf(window.traces.list({ groupId: groups[0].id }, ALL)), [after, before]);
  });

  it('shows a file in both windows that imported it, one of them with no folder', async () => {
    const first = tracingWindow();
    const second = tracingWindow({ file: first.file, folders: [] });
    for (const window of [first, second]) assert.equal((await window.import(otlpRequest([otlpSpan()]))).changed, true);
    for (const { traces } of [first, second]) assert.equal(traces.groups({}, ALL).length, 1);
  });

  it('filters traces and their groups by each field', async () => {
    const window = tracingWindow();
    const failed = await window.turn({
      outcome: { status: 'failure', error: 'x' },
      attributes: { 'gen_ai.request.model': 'big' },
    });
    const rated = await window.turn({ conversationId: 'c2' });
    await window.import(otlpRequest([otlpSpan({ startTimeUnixNano: '1', endTimeUnixNano: '900000000000' })]));
    window.traces.setFeedback(rated, { thumb: 'up', rating: 4, tags: ['keep'] });
    const cases = [
      [{ text: 'status:failed' }, [failed]],
      [{ text: 'model:big' }, [failed]],
      [{ text: 'tag:keep thumb:up rating>=4' }, [rated]],
      [{ text: 'tag:kee' }, []],
      [{ text: 'thumb:down' }, []],
      [{ text: 'rating:5' }, []],
      [{ text: 'duration>800s' }, [traceIdOf(1)]],
      [{ since: 1000 }, [rated, failed]],
    ];
    for (const [filter, expected] of cases) {
      assert.deepEqual(idsOf(window.traces.list(filter, ALL)), expected, JSON.stringify(filter));
      assert.equal(window.traces.groups(filter, ALL).length, expected.length);
    }
    const facets = window.traces.facets();
    assert.deepEqual([facets.get('model'), facets.get('tag')], [['big', 'm'], ['keep']]);
  });

  it('matches text in questions, titles, notes, span names and ids, literally and in any case', async () => {
    const window = tracingWindow();
    await window.turn({ question: 'Something else', conversationId: 'c2' });
    const root = await window.start("Is 100% of the Überweisung [a-z]* in 'it_s'?");
    root.child('execute_tool read_file', 'tool').end(SUCCESS);
    root.end(SUCCESS);
    window.traces.renameConversation('c1', 'Payments');
    window.traces.setFeedback(root.traceId, { note: 'Wrong "date"', tags: [] });
    const found = (text) => idsOf(window.traces.list({ text }, ALL));
    for (const text of ['üBERWEISUNG', '%', '[a-z]*', "'it_s'?", 'payments', '"DATE"', 'read_file', root.traceId]) {
      assert.deepEqual(found(text), [root.traceId], text);
    }
    for (const text of ['S*else', 'Some_hing', "' OR 1=1 --", 'x'.repeat(100_000)]) assert.deepEqual(found(text), []);
  });

  it('keeps each version of a profile while a trace names it', async () => {
    const window = tracingWindow();
    for (const [conversationId, version] of [
      ['c1', 'a'],
      ['c2', 'a'],
      ['c2', 'b'],
    ]) {
      const root = await window.start('Why?', conversationId);
      root.setProfile({ version, text: `text ${version}` });
      root.end(SUCCESS);
    }
    assert.deepEqual(
      window.traces.profiles().map(({ text }) => text),
      ['text b', 'text a'],
    );
    window.traces.deleteConversation('c2');
    assert.deepEqual(
      window.traces.profiles().map(({ text }) => text),
      ['text a'],
    );
  });

  it("announces another window's turn", async () => {
    const window = tracingWindow();
    await window.runUpkeep();
    const changes = [];
    window.traces.onChange((ids) => changes.push(ids));
    const traceId = await tracingWindow({ file: window.file }).turn();
    await window.runUpkeep();
    await window.runUpkeep();
    assert.deepEqual(changes, [[traceId]]);
  });
});
