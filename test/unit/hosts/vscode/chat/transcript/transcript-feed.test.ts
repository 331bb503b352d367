import assert from 'node:assert/strict';
import { Emitter } from '../../../../../../src/base/events.ts';
import { feedTranscript } from '../../../../../../src/hosts/vscode/chat/transcript/transcript-feed.ts';
import { reduce } from '../../../../../../webview/chat/state.ts';
import { chatRigs } from '../../../../../support/chat.ts';
import { until } from '../../../../../support/until.ts';

describe('the transcript that a page is sent', () => {
  const startRig = chatRigs();

  /** A page without its drawing: the real state, fed by the real chat. */
  async function start() {
    const rig = await startRig({ 'a.md': 'A secret recipe.\n', 'b.md': 'B.\n', 'c.md': 'C.\n', 'd.md': 'D.\n' });
    const ready = new Emitter();
    const page = { state: { draft: '', ledgers: {} }, messages: [], title: undefined };
    const surfaces = {
      onReady: ready.event,
      isVisible: () => true,
      setTitle: (title) => Object.assign(page, { title }),
      post(message) {
        page.messages.push(message);
        page.state = reduce(page.state, message);
      },
    };
    feedTranscript({ extension: { subscriptions: [] } }, rig, { surfaces, asker: { isAsking: () => false } });
    ready.fire();
    return { ...rig, page, shown: () => page.state.turns.map(({ question, answer }) => `${question} ${answer}`) };
  }

  it('holds no prompt, and of many sources only the first few, the cited one leading', async () => {
    const { ask, page, server } = await start();
    server.reply({ text: 'It is D [d.md:1].' });
    await ask('Which?');
    const [{ sources, sourceCount }] = page.state.turns;
    assert.deepEqual([sources[0].path, sources.length, sourceCount], ['d.md', 3, 4]);
    assert.match(server.requests[0].prompt, /secret recipe/);
    assert.doesNotMatch(JSON.stringify(page.messages), /secret recipe/);
  });

  it('shows a thumb that was given to the turn’s trace', async () => {
    const { ask, page, traces } = await start();
    const { traceId } = await ask('Good?');
    traces.setFeedback(traceId, { thumb: 'up', tags: [] });
    assert.equal(await until(() => page.state.turns[0].thumb), 'up');
  });
});
