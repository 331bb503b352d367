import assert from 'node:assert/strict';
import { ConversationStore } from '../../../src/chat/conversations/conversation-store.ts';
import { chatRigs, numberedLines } from '../../support/chat.ts';
import { hold } from '../../support/model-server.ts';
import { until } from '../../support/until.ts';

const POLICY = {
  'policy.json': '{\n  "holder": "Acme",\n  "renews": "3 March"\n}\n',
  'notes.md': '# Notes\n\nFloods are not covered.\n',
};

describe('a turn', () => {
  const start = chatRigs();

  it('shows its sources, then streams, then checks citations, with a span for each step', async () => {
    const rig = await start(POLICY);
    const seen = [];
    rig.chat.onTurn((event) =>
      seen.push(event.type === 'turn' ? event.turn.sources.length > 0 && 'sources' : event.type),
    );
    rig.server.reply({
      text: 'On 3 March [policy.json#/renews] [ghost.md:1].',
      usage: { input: 900, output: 9, cacheRead: 800 },
    });
    const turn = await rig.ask('When does the policy renew?');

    assert.deepEqual(
      [turn.status, turn.answeredBy, turn.modelId, turn.usage.cacheRead],
      ['success', 'model', 'test', 800],
    );
    assert.ok(seen.includes('sources') && seen.indexOf('sources') < seen.indexOf('answer'));
    assert.deepEqual(
      turn.citations.map(({ state, target }) => [state, target?.startLine, target?.text]),
      [
        ['sent', 3, '"3 March"'],
        ['not-sent', undefined, undefined],
      ],
    );
    const spans = rig.spans(turn);
    assert.deepEqual(
      spans.map(({ name }) => name.split(' ')[0]),
      ['invoke_agent', 'gather', 'retrieval', 'build', 'chat', 'check', 'save'],
    );
    assert.ok(spans.every(({ status }) => status === 'success'));
    assert.equal(spans[0].attributes['groundwork.citations.score'], 0.5);
    assert.equal(spans[4].attributes['groundwork.content.request'], rig.lastRequest().raw);
    assert.deepEqual(rig.chat.conversations.turns(turn.conversationId), [JSON.parse(JSON.stringify(turn))]);
  });

  it('sends what the preview showed, and the preview contacts no server', async () => {
    const rig = await start({ ...POLICY, 'large.md': numberedLines(3000) });
    rig.state.helper = 'test';
    const preview = await rig.preview('Which entry holds the value 919?');
    assert.equal(rig.server.requests.length, 0);
    const turn = await rig.ask('Which entry holds the value 919?');
    const rows = rig.chat.conversations.ledger(turn.traceId).map(({ anchor: _, ...row }) => row);
    assert.deepEqual(rows, preview.ledger);
    assert.ok(preview.text.includes(rig.lastRequest().body.messages[0].content));
    assert.equal(turn.meter.total, preview.meter.total);
  });

  it('answers with labelled search results, and a full trace, when no model is connected', async () => {
    const rig = await start({ ...POLICY, '__init__.py': 'def floods():\n    """Floods ``` fence."""\n' });
    rig.state.chosen = undefined;
    const turn = await rig.ask('floods');
    assert.deepEqual([turn.status, turn.answeredBy, rig.server.requests.length], ['success', 'search', 0]);
    assert.match(turn.answer, /^Search results/);
    assert.deepEqual(turn.citations.map(({ state, target }) => `${state} ${target.path}`).sort(), [
      'sent __init__.py',
      'sent notes.md',
    ]);
    assert.deepEqual(
      rig.spans(turn).map(({ kind }) => kind),
      ['agent', 'chain', 'retriever', 'chain', 'evaluator', 'chain'],
    );
  });

  it('shows a search result without the indentation that all its lines share', async () => {
    const rig = await start({ 'deep.py': '    if floods:\n\n        pay()\n' });
    rig.state.chosen = undefined;
    assert.match((await rig.ask('floods')).answer, /```py\nif floods:\n\n {4}pay\(\)\n```/);
  });

  it('has its question on disk before the request leaves, and its text while it streams', async () => {
    const rig = await start(POLICY);
    const otherWindow = new ConversationStore(`${rig.storageFolder}/conversations.sqlite`, assert.fail);
    const saved = () => otherWindow.versions(otherWindow.list([rig.folder])[0].id)[0].shown;
    const held = hold();
    let atRequest;
    rig.server.respond(() => {
      atRequest = saved().question;
      return { text: ['So far', held, ' and more.'] };
    });
    const asked = rig.ask('Is it safe?');
    await until(() => saved().answer === 'So far');
    assert.deepEqual([atRequest, saved().status], ['Is it safe?', 'pending']);
    held.release();
    await asked;
    otherWindow.close();
  });

  it('keeps its text and closes the connection when stopped', async () => {
    const rig = await start(POLICY);
    rig.server.reply({ text: ['Floods [notes.md:3]', hold()] });
    rig.chat.onTurn(({ type, conversationId }) => type === 'answer' && rig.chat.stop(conversationId));
    const turn = await rig.ask('What is excluded?');
    assert.deepEqual([turn.status, turn.answer, turn.citations[0].state], ['cancelled', 'Floods [notes.md:3]', 'sent']);
    assert.equal(rig.traces.summary(turn.traceId).status, 'cancelled');
    await until(() => rig.lastRequest().closed);
  });

  it('sends nothing when it was stopped before it began', async () => {
    const rig = await start(POLICY);
    const turn = await rig.ask('Never mind.', {}, AbortSignal.abort());
    assert.deepEqual([turn.status, turn.question, rig.posts().length], ['cancelled', 'Never mind.', 0]);
  });

  it('says so when the answer hit the output limit', async () => {
    const rig = await start(POLICY);
    rig.server.reply({ text: 'It starts', finish: 'length' });
    const turn = await rig.ask('Tell all.');
    assert.deepEqual([turn.status, turn.cutShort], ['success', true]);
  });

  it('reuses the answer to an identical request only when asked to, and never on retry', async () => {
    const rig = await start(POLICY);
    rig.server.respond(() => ({ text: `Answer ${rig.posts().length}.` }));
    const fresh = () => rig.chat.ask({ text: 'When?' });
    await fresh();
    assert.equal((await fresh()).answer, 'Answer 2.');
    rig.settings.reuseAnswers = true;
    const reused = await fresh();
    assert.deepEqual([reused.answer, reused.answeredBy, reused.cost], ['Answer 2.', 'reused', 0]);
    assert.equal(
      (await rig.chat.ask({ text: 'When?', conversationId: reused.conversationId, turnId: reused.id })).answer,
      'Answer 3.',
    );
    await rig.write({ 'notes.md': 'Changed.' });
    assert.equal((await fresh()).answer, 'Answer 4.');
  });

  it('names the reply reserve as the cause of a cut', async () => {
    const rig = await start({ 'a.md': numberedLines(1000) });
    rig.configure({ contextWindow: 32_000, maxOutputTokens: 24_000 });
    rig.pin('a.md');
    const { meter, notices, overflows } = await rig.preview('What?');
    assert.deepEqual([meter.cap, meter.cappedBy, meter.replyReserve, overflows.length], [8000, 'window', 24_000, 1]);
    assert.deepEqual(await rig.chat.overflows({ text: 'What?' }), overflows);
    assert.match(notices.join(), /less 24k reserved for the reply/);
  });

  it('corrects its estimates from reported usage, and tightens the cap with them', async () => {
    const rig = await start({ 'a.md': numberedLines(750) }, { maxPromptTokens: 14_000 });
    rig.configure({ model: 'qwen3' });
    rig.pin('a.md');
    const before = await rig.preview('What?');
    assert.deepEqual([before.meter.estimated, before.overflows.length], [true, 0]);
    rig.server.reply({ text: 'Yes.', usage: { input: Math.round(before.meter.total * 1.5), output: 1 } });
    await rig.ask('What?');
    const after = await rig.preview('What?');
    assert.equal(after.overflows.length, 1);
    assert.ok(after.meter.parts.instructions >= before.meter.parts.instructions * 1.45 && after.meter.total <= 14_000);
  });

  it('versions its profile by instructions and model settings, not by question', async () => {
    const rig = await start(POLICY);
    const version = async (question) => rig.traces.summary((await rig.ask(question)).traceId).profileVersion;
    const [first, second] = [await version('One?'), await version('Two?')];
    rig.settings.instructions = 'Answer in Latin.';
    const third = await version('Three?');
    rig.configure({ temperature: 0.2 });
    assert.equal(first, second);
    assert.equal(new Set([first, third, await version('Four?')]).size, 3);
    assert.match(rig.lastRequest().body.messages[0].content, /Answer in Latin\.$/);
  });
});
