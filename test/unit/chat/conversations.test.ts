import assert from 'node:assert/strict';
import { chatRigs } from '../../support/chat.ts';
import { makeFolder } from '../../support/files.ts';

describe('conversations', () => {
  const start = chatRigs();
  const titles = ({ chat }) => chat.conversations.list().map(({ title }) => title);

  it('take their first question as title, with no hidden call', async () => {
    const rig = await start({ 'a.md': 'text' });
    await rig.chat.ask({ text: 'First\nquestion?' });
    await rig.chat.ask({ text: 'Second?' });
    assert.deepEqual([titles(rig), rig.posts().length], [['Second?', 'First question?'], 2]);
  });

  it('are still there after a folder is added and the window restarts, and not in an unrelated window', async () => {
    const before = await start({ 'a.md': 'text' });
    const turn = await before.ask('Kept?');
    const { storageFolder } = before;
    const after = await start({}, { storageFolder });
    assert.deepEqual(titles(after), []);
    after.state.roots = [{ name: 'new', folder: makeFolder() }, ...before.state.roots];
    assert.deepEqual(titles(after), ['Kept?']);
    assert.equal(after.chat.conversations.turns(turn.conversationId)[0].answer, 'OK.');
  });

  it('show an edit in the place of its turn, whose first wording the model then does not see', async () => {
    const rig = await start({ 'a.md': 'text' });
    const { id } = await rig.ask('Wrongly put?');
    const { conversationId } = await rig.ask('Rightly put?', { turnId: id });
    assert.deepEqual(
      rig.chat.conversations.turns(conversationId).map(({ question }) => question),
      ['Rightly put?'],
    );
    assert.deepEqual(titles(rig), ['Rightly put?']);
    assert.doesNotMatch(rig.lastRequest().prompt, /Wrongly/);
  });

  it('run questions asked at once in order, each seeing the answer before it', async () => {
    const rig = await start({ 'a.md': 'text' });
    rig.server.respond(() => ({ text: `Reply ${rig.posts().length}.` }));
    await rig.ask('One?');
    await Promise.all([rig.ask('Two?'), rig.ask('Three?')]);
    assert.match(rig.lastRequest().prompt, /Two\?[\s\S]*Reply 2\.[\s\S]*Three\?/);
  });

  it('keep their own choice of contexts, which a new one starts from', async () => {
    const rig = await start({ 'a.md': 'text' });
    const { current } = rig;
    const first = await rig.ask('One?');
    current.startNew();
    current.setContextActive(`folder:${rig.folder}`, false);
    await rig.ask('Two?');
    current.startNew();
    assert.equal(current.activeContexts().length, 0);
    current.open(first.conversationId);
    assert.equal(current.activeContexts().length, 1);
  });

  it('take their traces along when renamed or deleted', async () => {
    const rig = await start({ 'a.md': 'text' });
    const { conversationId, traceId } = await rig.ask('One?');
    rig.chat.conversations.rename(conversationId, 'Named');
    assert.deepEqual([titles(rig), rig.traces.groups({}, { limit: 5 })[0].title], [['Named'], 'Named']);
    await rig.chat.conversations.delete(conversationId);
    assert.deepEqual(
      [titles(rig), rig.traces.summary(traceId), rig.chat.conversations.ledger(traceId)],
      [[], undefined, []],
    );
  });

  it('refuse, with the cause, a question that is empty, too long or for no conversation', async () => {
    const rig = await start();
    await assert.rejects(rig.ask(' \n'), /empty/);
    await assert.rejects(rig.ask('x'.repeat(1_000_001)), /limit is 1,000,000/);
    await assert.rejects(
      rig.chat.ask({ text: 'Hello?', conversationId: 'nope' }),
      /no conversation with the id "nope"/,
    );
    assert.deepEqual(titles(rig), []);
  });
});
