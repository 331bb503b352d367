import assert from 'node:assert/strict';
import { previewOf } from '../../../../../src/hosts/vscode/chat/composer/next-prompt.ts';
import { chatRigs } from '../../../../support/chat.ts';
import { hold } from '../../../../support/model-server.ts';
import { openSidebar } from '../../../../support/sidebar.ts';
import { until } from '../../../../support/until.ts';

describe('the sidebar', () => {
  const startRig = chatRigs();
  const questions = ({ state }) => state.turns.map(({ question }) => question);

  async function start(options) {
    const rig = await startRig({ 'a.md': 'Alpha.\n' }, options);
    return { ...rig, ...openSidebar(rig) };
  }

  it('shows a question from the API, but not over a conversation that the user chose or is writing in', async () => {
    const { chat, current, sidebar, page, pages } = await start();
    const ask = (text) => chat.ask({ text }, undefined, (turn) => sidebar.follow(turn.conversationId));
    const first = await ask('One?');
    assert.deepEqual([pages.title, questions(page)], ['One?', ['One?']]);
    await ask('Two?');
    page.actions.type('Half a thought');
    await ask('Three?');
    assert.deepEqual(questions(page), ['Two?']);
    current.open(first.conversationId);
    await ask('Four?');
    assert.deepEqual(questions(page), ['One?']);
  });

  it('has one draft in the view and the panel, which the meter counts', async () => {
    const rig = await start();
    const counted = async () => (await previewOf(rig, rig.sidebar.draft)).preview.meter.parts.question;
    rig.page.actions.type('word '.repeat(200));
    const panel = rig.openPage();
    assert.equal(panel.state.typed.text, 'word '.repeat(200));
    assert.ok((await counted()) >= 200);
    panel.actions.type('Short');
    assert.equal(rig.page.state.typed.text, 'Short');
    assert.ok((await counted()) < 10);
  });

  it('pays once for two clicks on Continue, however far apart, and only while that answer is the last', async () => {
    const { server, page, idle, posts } = await start();
    server.reply({ text: 'It begins', finish: 'length' });
    page.send('Tell all.');
    await idle();
    const [cut] = page.state.turns;
    page.actions.continue(cut);
    page.actions.continue(cut);
    await idle();
    page.actions.continue(cut);
    await idle();
    assert.deepEqual([posts().length, page.state.refusal], [2, undefined]);

    server.reply({ text: 'Another begins', finish: 'length' });
    page.send('Tell more.');
    await idle();
    page.send('Something else?');
    page.actions.continue(page.state.turns.at(-1));
    await idle();
    assert.equal(posts().length, 4);
    assert.match(page.state.refusal, /has gone on/);
  });

  it('goes to the latest conversation when the shown one is deleted, and asks nothing that waited in it', async () => {
    const { server, sidebar, current, page, idle, posts, chat, memento } = await start();
    page.send('Kept?');
    await idle();
    sidebar.startNew();
    server.reply({ text: ['So far', hold()] });
    page.send('Running?');
    page.send('Waiting?');
    page.actions.type('Typed');
    await until(() => page.state.turns[0]?.answer);
    const deleted = current.id();
    await sidebar.delete(deleted);
    assert.deepEqual([questions(page), chat.conversations.list().length, posts().length], [['Kept?'], 1, 2]);
    assert.deepEqual(
      memento.keys().filter((key) => key.includes(deleted)),
      [],
    );
  });

  it('keeps the draft, and what was switched off, when another window deletes the conversation', async () => {
    const here = await start();
    here.page.send('One?');
    await here.idle();
    const there = await start({ folder: here.folder, storageFolder: here.storageFolder });
    there.current.setExcluded(here.file('a.md'), true);
    there.chat.conversations.rename(there.current.id(), 'Named');
    here.page.actions.type('Two?');
    here.sidebar.catchUp();
    assert.equal(here.pages.title, 'Named');
    await there.sidebar.delete(there.current.id());
    here.sidebar.catchUp();
    assert.deepEqual(questions(here.page), []);
    here.page.actions.send();
    await here.idle();
    assert.deepEqual(questions(here.page), ['Two?']);
    assert.doesNotMatch(here.lastRequest().prompt, /Alpha|One\?/);
  });
});
