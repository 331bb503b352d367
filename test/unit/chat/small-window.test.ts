import assert from 'node:assert/strict';
import { chatRigs, numberedLines } from '../../support/chat.ts';

const FILES = {
  'ledger.md': numberedLines(3000),
  'ferry.md': `${numberedLines(300, 'crossing')}The last ferry leaves at 21:40.\n${numberedLines(300, 'crossing')}`,
};
const QUESTION = 'Which entry number holds the value of the last ferry?';

describe('a small window', () => {
  const start = chatRigs();

  async function startWith(contextWindow, model = 'smollm2') {
    const rig = await start(FILES);
    rig.configure({ contextWindow, model });
    return rig;
  }

  for (const [contextWindow, tools] of [
    [4096, ['search', 'read_file']],
    [2048, undefined],
  ]) {
    it(`of ${contextWindow} gives most of the prompt to passages, and still has the last turn for a follow-up`, async () => {
      const rig = await startWith(contextWindow);
      rig.server.reply({ text: 'At 21:40 [ferry.md:301].' });
      const { meter, citations } = await rig.ask(QUESTION);
      assert.deepEqual(
        rig.lastRequest().body.tools?.map((tool) => tool.function.name),
        tools,
      );
      assert.ok(meter.parts.passages > 0.7 * meter.total, JSON.stringify(meter));
      assert.equal(citations[0].state, 'sent');

      const next = await rig.ask('And which entry holds 919?');
      assert.match(rig.lastRequest().prompt, /At 21:40 \[ferry/);
      assert.ok(next.meter.parts.passages > 300, JSON.stringify(next.meter));
    });
  }

  it('holds the first prompt even if the model counts 1.6 tokens for each of ours, and more once it has told', async () => {
    const rig = await startWith(4096);
    rig.settings.tools = false;
    const { meter } = await rig.preview(QUESTION);
    rig.server.reply({ text: 'Yes.', usage: { input: meter.total, output: 1 } });
    await rig.ask(QUESTION);
    assert.ok(meter.total * 1.6 + rig.lastRequest().body.max_tokens <= 4096);
    assert.ok((await rig.preview(QUESTION)).meter.total > meter.total * 1.2);
  });

  it('has room for a tool round, and for the matching lines of a pin that does not fit', async () => {
    const rig = await startWith(4096);
    const read = { name: 'read_file', arguments: { path: 'ledger.md', startLine: 2000, endLine: 2004 } };
    rig.server.reply({ toolCalls: [read] }, { text: 'Done.' });
    const [use] = (await rig.ask(QUESTION)).toolUses;
    assert.deepEqual([use.status, use.cut], ['success', undefined]);

    rig.pin('ferry.md', { overflow: 'excerpt' });
    await rig.chat.ask({ text: 'When does the last ferry leave?' });
    assert.match(rig.lastRequest().prompt, /301\|The last ferry/);
  });

  it('says whether a higher setting would make a long question fit', async () => {
    const rig = await startWith(4096, 'gpt-4o');
    rig.settings.maxPromptTokens = 1000;
    const raisable = async (lines) => (await rig.chat.ask({ text: numberedLines(lines) })).error.raisable;
    assert.deepEqual([await raisable(150), await raisable(500)], [true, undefined]);
  });
});
