/** Whole turns against servers that need more than a plain request. */
import assert from 'node:assert/strict';
import { chatRigs, numberedLines } from '../../support/chat.ts';
import { sse } from '../../support/model-wire.ts';

const FILES = { 'pool.md': '# Pool\n\nIt opens at 06:30.\nTowels are free.\n' };
const WRITTEN_CALL = '<tool_call>\n{"name": "read_file", "arguments": {"path": "pool.md"}}\n</tool_call>';
const SEARCH = { name: 'search', arguments: { query: 'towels' } };
const refusal = (status, message) => ({ status, body: { error: { message } } });

describe('a turn', () => {
  const start = chatRigs();

  it('runs a call that was written as text, in the answer or at the end of the reasoning', async () => {
    const rig = await start(FILES);
    for (const first of [{ text: [...WRITTEN_CALL] }, { reasoning: `I must look.\n${WRITTEN_CALL}` }]) {
      rig.server.reply(first, { text: 'They are free [pool.md:4].' });
      assert.equal((await rig.ask('Do towels cost anything?')).answer, 'They are free [pool.md:4].');
      const [call, result] = rig.lastRequest().body.messages.slice(-2);
      assert.deepEqual([call.content, call.tool_calls[0].id], ['', result.tool_call_id]);
      assert.match(result.content, /Towels are free/);
    }
  });

  it('takes back the text before a lone </think>, with its citations and the calls that it only thought of', async () => {
    const rig = await start(FILES);
    const thought = `Perhaps [hours.md:9]? Or:\n${WRITTEN_CALL}\nNo need.\n`;
    rig.server.reply(
      { text: 'One moment.', toolCalls: [SEARCH] },
      { text: `${thought}</think>\n\nAt 06:30 [pool.md:3].` },
    );
    const { answer, reasoning, citations } = await rig.ask('When does the pool open?');
    assert.deepEqual([answer, reasoning], ['One moment.\n\nAt 06:30 [pool.md:3].', thought]);
    assert.deepEqual(
      citations.map(({ state }) => state),
      ['sent'],
    );
  });

  it('goes on without the thinking that Claude will not take back, and still asks for and replays new thinking', async () => {
    const rig = await start(FILES);
    rig.configure({ api: 'anthropic', model: 'claude-fable-5-1' });
    rig.server.reply(
      { reasoning: 'Old', toolCalls: [SEARCH] },
      refusal(400, 'messages.1.content.0: Invalid `signature` in `thinking` block. It was made after other messages.'),
      { reasoning: 'New', toolCalls: [{ name: 'read_file', arguments: { path: 'pool.md' } }] },
      { text: 'They are free.' },
    );
    assert.equal((await rig.ask('Do towels cost anything?')).answer, 'They are free.');
    const bodies = rig.server.requests.map(({ body }) => body);
    const replayed = ({ messages }) =>
      messages.flatMap(({ content }) => content).flatMap((block) => block.thinking ?? []);
    assert.deepEqual(bodies.map(replayed), [[], ['Old'], [], ['New']]);
    assert.ok(bodies.every(({ thinking }) => thinking.type === 'adaptive'));
  });

  it('fails, and does not loop, when that error goes on without any thinking', async () => {
    const rig = await start(FILES);
    rig.configure({ api: 'anthropic', model: 'claude-fable-5-1' });
    rig.server.reply({ reasoning: 'Old', toolCalls: [SEARCH] });
    rig.server.respond(() => refusal(400, 'Invalid `signature` in `thinking` block'));
    assert.deepEqual([(await rig.ask('Towels?')).error.kind, rig.server.requests.length], ['bad-request', 3]);
  });

  describe('on a plan that counts the reply limit against 8,000 tokens a minute', () => {
    async function onThePlan(files, fields = {}) {
      const rig = await start(files);
      rig.configure({ model: 'gpt-oss-120b', contextWindow: 131_072, ...fields });
      rig.server.respond(({ prompt, body }) => {
        const requested = Math.ceil(prompt.length / 4) + body.max_tokens;
        const message = `Request too large for model \`m\` on tokens per minute (TPM): Limit 8000, Requested ${requested}, please reduce your message size`;
        return requested > 8000 ? refusal(413, message) : { text: 'Yes.' };
      });
      return rig;
    }

    for (const fields of [{}, { maxOutputTokens: 16_384 }]) {
      it(`sends the same prompt with a lower limit, and starts there next time, given ${JSON.stringify(fields)}`, async () => {
        const rig = await onThePlan(FILES, fields);
        const turn = await rig.ask('Are towels free?');
        await rig.ask('Always?');
        const [refused, passed] = rig.server.requests;
        assert.deepEqual([turn.answer, turn.notices, passed.prompt], ['Yes.', [], refused.prompt]);
        assert.deepEqual(
          rig.server.requests.map(({ body }) => body.max_tokens),
          [16_384, 2000, 2000],
        );
      });
    }

    it('builds a smaller prompt when the prompt itself is over', async () => {
      const rig = await onThePlan({ 'long.md': numberedLines(700) });
      rig.pin('long.md');
      assert.deepEqual([(await rig.ask('Is it long?')).answer, rig.server.requests.length], ['Yes.', 2]);
    });
  });

  it("says that Gemini's filter ended the answer", async () => {
    const rig = await start(FILES);
    const choice = { delta: { content: 'It opens' }, finish_reason: 'content_filter: RECITATION' };
    rig.server.reply({ body: sse({ choices: [choice] }, '[DONE]') });
    assert.match(JSON.stringify((await rig.ask('When does it open?')).notices), /content filter/);
  });
});
