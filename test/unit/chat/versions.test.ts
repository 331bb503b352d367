import assert from 'node:assert/strict';
import { chatRigs, numberedLines } from '../../support/chat.ts';
import { hold } from '../../support/model-server.ts';
import { until } from '../../support/until.ts';

const WRONG_KEY = { status: 401, body: { error: { message: 'Wrong key.' } } };
const CODE = 'function open() {}\nfunction close() {}\nfunction reset() {}\n';

describe('a turn that is asked again', () => {
  const start = chatRigs();
  const again = (rig, { id, question, editor }) => rig.ask(question, { turnId: id, editor });

  it('keeps its answer, in the store and in later prompts, when the retry fails', async () => {
    const rig = await start({ 'a.md': 'text' });
    rig.server.reply({ text: 'The good answer.' }, WRONG_KEY);
    const good = await rig.ask('Why?');
    const failed = await again(rig, good);
    const [{ all, shown, inHistory }] = rig.chat.conversations.versions(good.conversationId);
    assert.deepEqual(
      [all.map(({ status }) => status), shown.traceId, inHistory.traceId],
      [['success', 'failure'], failed.traceId, good.traceId],
    );
    await rig.ask('And then?');
    assert.match(rig.lastRequest().prompt, /Why\?\s+The good answer\.[\s\S]*And then\?/);
  });

  it('asks about the lines that were selected, wherever an edit has moved them, and refuses once they are gone', async () => {
    const rig = await start({ 'a.js': CODE });
    const selection = { file: rig.file('a.js'), startLine: 2, endLine: 2 };
    const turn = await rig.ask('Explain this', { editor: { selection, openFiles: [], problems: [] } });
    await rig.write({ 'a.js': `// One.\n// Two.\n${CODE}` });
    const moved = await again(rig, turn);
    assert.match(rig.lastRequest().prompt, /selected line 4 of a\.js/);
    await rig.write({ 'a.js': 'Nothing\nof the kind\n' });
    await assert.rejects(again(rig, moved), /selected text \(line 4\) is no longer in its file/);
    assert.equal(rig.posts().length, 2);
  });

  it('is refused for a turn that the conversation does not have', async () => {
    const rig = await start({ 'a.md': 'text' });
    await rig.ask('One?');
    await assert.rejects(rig.ask('Two?', { turnId: 'nope' }), /no turn with the id "nope"/);
  });
});

describe('a question that got no answer', () => {
  const start = chatRigs();

  it('is in the history, without the search results that were shown in its place', async () => {
    const rig = await start({ 'a.md': 'Why is a word.' });
    rig.server.reply(WRONG_KEY);
    assert.equal((await rig.ask('Why?')).answeredBy, 'search');
    await rig.ask('Go on');
    const [question, answer] = rig.lastRequest().body.messages.slice(-3);
    assert.match(question.content, /Why\?/);
    assert.match(answer.content, /^<gw-note>\s*This question was interrupted/);
  });

  it('is left out if it was asked with no model, or is too large for any prompt', async () => {
    const rig = await start({ 'a.md': 'text' }, { maxPromptTokens: 3000 });
    await rig.ask('Small?');
    assert.equal((await rig.ask(numberedLines(600))).error.kind, 'prompt-too-large');
    rig.state.trusted = false;
    await rig.ask('Private?');
    rig.state.trusted = true;
    await rig.ask('Go on');
    assert.match(rig.lastRequest().prompt, /Small\?/);
    assert.doesNotMatch(rig.lastRequest().prompt, /Private|holds the value/);
  });
});

describe('closing', () => {
  const start = chatRigs();

  it('ends the running turn, and sends nothing for its tool calls or for a question that waits', async () => {
    const rig = await start({ 'a.md': 'text' });
    const rest = hold();
    rig.server.reply({ text: ['Let me look.', rest], toolCalls: [{ name: 'search', arguments: { query: 'text' } }] });
    const running = rig.ask('One?');
    const refused = assert.rejects(rig.ask('Two?'), /has closed/);
    await until(() => rig.chat.conversations.turns(rig.current.id())[0]?.answer);
    await rig.core.dispose();
    rest.release();
    const { status, answer } = await running;
    await refused;
    assert.deepEqual([status, answer, rig.posts().length], ['aborted', 'Let me look.', 1]);
  });
});
