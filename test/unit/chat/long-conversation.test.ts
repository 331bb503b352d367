import assert from 'node:assert/strict';
import { chatRigs, numberedLines } from '../../support/chat.ts';

describe('a conversation that outgrows its cap', () => {
  const start = chatRigs();
  const isSummaryCall = ({ prompt }) => prompt.startsWith('Summarise this conversation');

  /** Four answers fill the history. */
  async function talk(turnCount, summaryReply) {
    const rig = await start({}, { maxPromptTokens: 3000, tools: false });
    rig.state.configs.push(rig.server.config({ id: 'helper', model: 'small-1' }));
    rig.state.helper = summaryReply && 'helper';
    const summaryCalls = () => rig.posts().filter(isSummaryCall);
    rig.server.respond((request) => {
      if (isSummaryCall(request)) return summaryReply(summaryCalls().length);
      return { text: request.body.model === 'small-1' ? 'query' : numberedLines(50), usage: { input: 1, output: 1 } };
    });
    const turns = [];
    for (let number = 1; number <= turnCount; number++) turns.push(await rig.ask(`Remember wish ${number}.`));
    return { ...rig, turns, summaryCalls };
  }

  it('is summarised in large steps, billed, and again after one of those turns is edited', async () => {
    const rig = await talk(11, (number) => ({ text: `Gist ${number}.`, usage: { input: 500, output: 5 } }));
    const [first, second, ...others] = rig.summaryCalls();
    assert.deepEqual(others, []);
    assert.match(first.prompt, /User: Remember wish 1\./);
    assert.ok(second.prompt.includes('Gist 1.') && !second.prompt.includes('wish 1.'));

    const at = rig.turns.findIndex(({ recap }) => recap);
    const [writer, reader] = rig.turns.slice(at);
    assert.match(writer.recap.text, /Summary of them: Gist 1\.$/);
    assert.deepEqual([reader.recap, writer.usage.input - reader.usage.input], [writer.recap, 500]);
    const spans = rig.spans(writer);
    const step = spans.find(({ name }) => name === 'summarise history');
    assert.equal(spans.filter(({ parentId }) => parentId === step.spanId).length, 1);
    const [sent, next] = rig
      .posts()
      .filter(({ body }) => body.model !== 'small-1')
      .slice(at);
    assert.ok(sent.prompt.includes(writer.recap.text));
    assert.deepEqual(next.body.messages.slice(0, sent.body.messages.length), sent.body.messages);

    await rig.ask('Remember another wish.', { turnId: rig.turns[0].id });
    assert.doesNotMatch((await rig.preview('And?')).text, /Gist/);
    const after = await rig.ask('And?');
    const again = rig.summaryCalls()[2];
    assert.ok(again.prompt.includes('another wish') && !again.prompt.includes('Gist'));
    assert.match(after.recap.text, /Gist [3-9]\./);
  });

  it("keeps the user's own words when there is no helper model", async () => {
    const rig = await talk(7);
    const { recap, notices } = rig.turns.at(-1);
    assert.match(rig.lastRequest().prompt, /Question 1: Remember wish 1\.\nQuestion 2: Remember wish 2\./);
    assert.deepEqual(notices, [
      `To stay under the cap, the model gets only your questions from the first ${recap.turns} turns.`,
    ]);
  });

  it('keeps them too when the helper model fails, and says so', async () => {
    const { turns } = await talk(7, () => ({ status: 401, body: { error: { message: 'No.' } } }));
    assert.equal(turns.at(-1).status, 'success');
    assert.match(turns.at(-1).recap.text, /Question 1: Remember wish 1\./);
    assert.match(turns.at(-1).notices[0], /could not summarise the earlier turns/);
  });
});
