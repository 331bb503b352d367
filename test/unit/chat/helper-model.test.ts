import assert from 'node:assert/strict';
import { chatRigs, numberedLines } from '../../support/chat.ts';

const FILES = {
  'long.md': `# Opening\n\n${numberedLines(500)}\n# Closing\n\n${numberedLines(500)}`,
  'zoo.md': 'The aardvark eats ants.\n',
  'sky.md': 'The comet returns in winter.\n',
};

describe('the helper model', () => {
  const start = chatRigs();

  async function withHelper(helperReply) {
    const rig = await start(FILES, { maxPromptTokens: 8000 });
    rig.state.configs.push(rig.server.config({ id: 'helper', model: 'small-1' }));
    rig.state.helper = helperReply && 'helper';
    rig.server.respond(({ body }) => (body.model === 'small-1' ? helperReply : { text: 'Yes [long.md:3].' }));
    return { ...rig, helperCalls: () => rig.posts().filter(({ body }) => body.model === 'small-1').length };
  }

  it('rewrites a follow-up, in a span, and is not called for a first question', async () => {
    const rig = await withHelper({ text: 'comet winter' });
    await rig.ask('What does the aardvark eat?');
    assert.equal(rig.helperCalls(), 0);
    const turn = await rig.ask('And the other one?');
    assert.match(rig.lastRequest().prompt, /returns in winter/);
    const spans = rig.spans(turn);
    assert.ok(spans.some(({ name }) => name === 'rewrite query'));
    assert.equal(
      spans.find(({ kind }) => kind === 'retriever').attributes['gen_ai.retrieval.query.text'],
      'comet winter',
    );
  });

  it('leaves a follow-up to the local search when it fails', async () => {
    const rig = await withHelper({ status: 401, body: { error: { message: 'No.' } } });
    await rig.ask('What does the aardvark eat?');
    const turn = await rig.ask('Tell me more');
    assert.deepEqual([turn.status, rig.row(turn, 'zoo.md').cause], ['success', 'found']);
    assert.match(turn.notices.join(), /could not rewrite/);
  });

  it('summarises a pin that does not fit, once for each content, and the summary cannot be cited as lines', async () => {
    const rig = await withHelper({ text: 'A list of entries.' });
    rig.pin('long.md', { overflow: 'summary' });
    const fresh = () => rig.chat.ask({ text: 'Qqq?' });
    const turn = await fresh();
    assert.deepEqual([rig.row(turn, 'long.md').outcome, turn.citations[0].state], ['summary', 'not-sent']);
    assert.match(rig.lastRequest().prompt, /form="summary"[^>]*>\nLines 1-\d+: A list of entries\./);
    assert.ok(rig.spans(turn).some(({ name }) => name === 'summarise'));
    const calls = rig.helperCalls();
    await fresh();
    assert.equal(rig.helperCalls(), calls);
    await rig.write({ 'long.md': `${FILES['long.md']}One more line.\n` });
    await fresh();
    assert.equal(rig.helperCalls(), calls * 2);
  });

  it('summarises only the pinned lines of a range pin, and says where a long summary stops', async () => {
    const rig = await withHelper({ text: 'A list of entries.' });
    rig.pin('long.md', { overflow: 'summary', range: { startLine: 300, endLine: 950 } });
    const turn = await rig.ask('Qqq?');
    const seen = rig
      .posts()
      .flatMap(({ body, prompt }) => (body.model === 'small-1' ? prompt.match(/^\d+(?=\|)/gm) : []));
    assert.deepEqual([seen[0], seen.at(-1), seen.length], ['300', '950', 651]);
    assert.match(rig.row(turn, 'long.md').reason, /summary\. It stands for lines 300-950\./);

    await rig.write({ 'huge.log': numberedLines(9000) });
    rig.pin('huge.log', { overflow: 'summary' });
    assert.match(rig.row(await rig.ask('Qqq?'), 'huge.log').reason, /The summary stops in line \d+\./);
  });

  it('leaves the reason in the ledger and a notice when it is missing or fails', async () => {
    for (const [reply, why] of [
      [undefined, /needs groundwork\.helperModel, and there is no structure to outline/],
      [{ status: 401, body: { error: { message: 'Bad key.' } } }, /could not be summarised.*Bad key/],
    ]) {
      const rig = await withHelper(reply);
      await rig.write({ 'app.log': numberedLines(1000) });
      rig.pin('app.log', { overflow: 'summary' });
      const turn = await rig.ask('Qqq?');
      assert.equal(rig.row(turn, 'app.log').outcome, 'excerpt');
      for (const text of [rig.row(turn, 'app.log').reason, turn.notices.join()]) assert.match(text, why);
    }
  });

  it('is replaced by an outline of just the pinned lines of a range pin', async () => {
    const rig = await withHelper(undefined);
    rig.pin('long.md', { overflow: 'summary', range: { startLine: 300, endLine: 950 } });
    await rig.ask('Qqq?');
    assert.match(rig.lastRequest().prompt, /form="outline" lines="300-950">\n504: # Closing\n</);
  });

  it('is replaced by an outline when there is none', async () => {
    const rig = await withHelper(undefined);
    rig.pin('long.md', { overflow: 'summary' });
    const turn = await rig.ask('Qqq?');
    assert.match(rig.row(turn, 'long.md').reason, /outline/);
    assert.match(rig.lastRequest().prompt, /form="outline"[\s\S]*Opening[\s\S]*Closing/);
  });
});
